import type { ValueMap } from '@noetl/template';
import { GoogleStandIn, isolateFromClouds, S3StandIn } from '@noetl/testing';
import { readFile } from 'node:fs/promises';
import { join } from 'node:path';
import { complete, failing, type TestOptions } from '../test/harness';

const { home, restore } = isolateFromClouds();
const google = new GoogleStandIn();
const s3 = new S3StandIn();
beforeAll(() => Promise.all([google.start(), s3.start()]));
afterEach(() => [google, s3].forEach((cloud) => cloud.reset()));
afterAll(() => Promise.all([google.stop(), s3.stop()]).finally(restore));

function options(payload?: ValueMap): TestOptions {
  return {
    payload,
    workingDirectory: home,
    env: { AWS_ENDPOINT_URL: s3.url, NOETL_GOOGLE_API_URL: google.url, NOETL_SECRET_KEY: 'hunter2-hunter2' },
    credentials: [
      { name: 's3_key', type: 's3', data: s3.accessKey },
      { name: 'gcs_key', type: 'gcp', data: google.serviceAccountKey },
    ],
  };
}

describe.each([
  ['s3', 's3', s3],
  ['gcs', 'gs', google],
] as const)('a store of kind %s', (kind, scheme, cloud) => {
  const make = `
    - step: make
      tool: { kind: noop, result: { rows: [1, 2], key: "{{ secret.KEY }}" } }
      output: { inline_max_bytes: 10, store: { kind: ${kind}, bucket: lake, prefix: runs/, auth: ${kind}_key } }
      next: load`;

  it('gets the value with its secrets masked, and gives it back', async () => {
    const { result, execution_id } = await complete(
      `${make}
    - { step: load, tool: { kind: artifact, result_ref: "{{ make._ref }}" }, next: read }
    - { step: read, tool: { kind: noop, result: "{{ [make._store, make._ref.ref, load] }}" } }`,
      options(),
    );
    const [[name, object] = []] = cloud.objects;
    expect(name).toMatch(new RegExp(`^lake/runs/${execution_id}/[\\da-f]{32}\\.json$`));
    expect(String(object?.bytes)).toBe('{"rows":[1,2],"key":"***"}');
    expect(result).toEqual([kind, `${scheme}://${name}`, { rows: [1, 2], key: '***' }]);
    expect(cloud.requests.at(-1)?.method).toBe('GET');
  });

  it('fails the step when it refuses the value', async () => {
    cloud.faults.push(403);
    const { error } = await failing(`${make}\n    - { step: load }`, options());
    expect(error).toMatchObject({ step: 'make', kind: 'auth' });
  });

  it('holds what a task puts there', async () => {
    const uri = `${scheme}://lake/note`;
    const { result } = await complete(
      `
      - step: copy
        tool:
          - { kind: artifact, auth: ${kind}_key, action: put, uri: "${uri}", data: "12" }
          - { kind: artifact, auth: ${kind}_key, uri: "${uri}" }`,
      options(),
    );
    expect(result).toBe('12');
    expect([...cloud.objects.keys()]).toEqual(['lake/note']);
  });
});

it('does not use a credential that a reference from outside names', async () => {
  s3.objects.set('lake/private.json', { bytes: Buffer.from('1') });
  const result_ref = { ref: 's3://lake/private.json', credential: 's3_key', signature: 'made up' };
  const { error } = await failing('- { step: load, tool: { kind: artifact } }', options({ result_ref }));
  expect(error).toMatchObject({ kind: 'auth' });
  expect(s3.requests).toEqual([]);
});

it('puts a value in a file and gets it back, with its fields among the args', async () => {
  const { result } = await complete(
    `
    - step: copy
      tool:
        - { kind: artifact, input: { action: put, uri: out/kept.csv, data: [{ id: 1 }] } }
        - { kind: artifact, uri: "file://${home}/out/kept.csv" }`,
    options(),
  );
  expect(result).toEqual([{ id: 1 }]);
  expect(await readFile(join(home, 'out/kept.csv'), 'utf8')).toBe('[{"id":1}]');
});

it.each([
  [{}, 'Only a result above inline_max_bytes has a _ref'],
  [{ result_ref: { ref: 'file://kept.json' } }, 'must be the _ref of a step'],
  [{ result_ref: 'noetl://elsewhere' }, 'This run has no result'],
  [{ uri: 'ftp://127.0.0.1/kept.json' }, 'must be an s3:// or gs:// object, or a file'],
  [{ action: 'put', uri: 'absent.json', data: 1 }, 'Cannot read'],
])('refuses the payload %j', async (payload, message) => {
  const { error } = await failing('- { step: load, tool: { kind: artifact } }', options(payload));
  expect(error?.message).toContain(message);
});
