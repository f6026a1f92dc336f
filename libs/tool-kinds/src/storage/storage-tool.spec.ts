import type { Credential, ToolCall, ToolKind } from '@noetl/runner';
import type { ValueMap } from '@noetl/template';
import { GoogleStandIn, isolateFromClouds, S3StandIn, waitUntil } from '@noetl/testing';
import { randomBytes } from 'node:crypto';
import { readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { toolCall } from '../../test/harness';
import { gcsKind } from '../gcs';
import { s3Kind } from '../s3';
import { loadClient } from './failures';

const { home, restore } = isolateFromClouds();
const google = new GoogleStandIn();
const s3 = new S3StandIn();
beforeAll(() => Promise.all([google.start(), s3.start()]));
afterEach(() => [google, s3].forEach((cloud) => cloud.reset()));
afterAll(() => Promise.all([google.stop(), s3.stop()]).finally(restore));

const GOOGLE_KEY: Credential = { name: 'key', type: 'gcp', data: google.serviceAccountKey };
const S3_KEY: Credential = { name: 'key', type: 's3', data: s3.accessKey };

async function open(kind: ToolKind, credential?: Credential, settings = {}) {
  const tool = await kind.open({
    settings: { NOETL_GOOGLE_API_URL: google.url, AWS_ENDPOINT_URL: s3.url, ...settings },
    childEnvironment: {},
    workingDirectory: home,
  });
  return (input: ValueMap, rest: Partial<ToolCall> = {}) =>
    tool.run(toolCall(kind, input, { auth: { credential, aliases: {} }, ...rest })) as Promise<ValueMap>;
}

describe.each([
  { name: 'gcs', kind: gcsKind, cloud: google, credential: GOOGLE_KEY, base: 'gs://lake' },
  { name: 's3', kind: s3Kind, cloud: s3, credential: S3_KEY, base: 's3://lake' },
])('$name', ({ kind, cloud, credential, base }) => {
  let run: Awaited<ReturnType<typeof open>>;
  beforeEach(async () => void (run = await open(kind, credential)));
  const store = (name: string, content: string | Buffer = name) =>
    cloud.objects.set(`lake/${name}`, { bytes: Buffer.from(content) });

  it.each([0, 100, 6 * 2 ** 20])('uploads a file of %d bytes and downloads it again', async (size) => {
    const bytes = randomBytes(size);
    const uri = `${base}/a folder/é+?#%.bin`;
    writeFileSync(join(home, 'in.bin'), bytes);
    expect(await run({ source: 'in.bin', destination: uri })).toMatchObject({ bucket: 'lake', size });
    expect([...cloud.objects.keys()]).toEqual(['lake/a folder/é+?#%.bin']);
    expect(await run({ source: uri, destination: 'out/copy.bin' })).toMatchObject({ size });
    expect(readFileSync(join(home, 'out/copy.bin')).equals(bytes)).toBe(true);
  });

  it("writes data, or a sink's result, in the format of the name", async () => {
    await run({ uri: `${base}/a.csv`, data: [{ id: 1 }] });
    await run({ uri: `${base}/a.json` }, { sink: { result: { id: 2 } } });
    expect(cloud.objects.get('lake/a.csv')).toEqual({
      bytes: Buffer.from('id\n1\n'),
      contentType: 'text/csv',
    });
    expect(await run({ source: `${base}/a.json` })).toMatchObject({ data: { id: 2 } });
  });

  it('lists across pages, up to a limit, and from where it stopped', async () => {
    ['d/1', 'd/2', 'd/3', 'd/4', 'd/sub/5', 'e'].forEach((name) => store(name));
    const listing = { operation: 'list', uri: `${base}/d/`, delimiter: '/' };
    const first = await run({ ...listing, limit: 3 });
    expect(first['objects']).toMatchObject([
      { uri: `${base}/d/1`, size: 3 },
      { name: 'd/2' },
      { name: 'd/3' },
    ]);
    expect(await run({ ...listing, page_token: first['next_page_token']! })).toMatchObject({
      objects: [{ name: 'd/4' }],
      prefixes: ['d/sub/'],
      next_page_token: null,
    });
  });

  it('deletes an object, and does not mind that it is gone', async () => {
    store('old');
    await run({ operation: 'delete', uri: `${base}/old` });
    await run({ operation: 'delete', uri: `${base}/old` });
    expect(cloud.objects.size).toBe(0);
  });

  describe.each(['upload', 'download', 'list', 'delete'])('asked to %s', (operation) => {
    it.each([
      [403, 'auth', false],
      [429, 'rate_limit', true],
      [503, 'server_error', true],
    ])('reports a %d as %s', async (status, errorKind, retryable) => {
      cloud.faults.push(status);
      await expect(run({ operation, uri: `${base}/a`, data: 'x' })).rejects.toMatchObject({
        kind: errorKind,
        retryable,
        details: { code: `HTTP_${status}` },
      });
    });
  });

  it('keeps the old file when a download is cut off', async () => {
    store('big', randomBytes(200_000));
    writeFileSync(join(home, 'kept'), 'old');
    cloud.faults.push('cut');
    await expect(run({ source: `${base}/big`, destination: 'kept' })).rejects.toMatchObject({
      kind: 'connection',
    });
    expect(readFileSync(join(home, 'kept'), 'utf8')).toBe('old');
    expect(readdirSync(home).filter((name) => name.endsWith('.part'))).toEqual([]);
  });

  it('hangs up when it is cancelled', async () => {
    store('big', randomBytes(200_000));
    cloud.faults.push('stall');
    const cancel = new AbortController();
    const running = run({ source: `${base}/big` }, { signal: cancel.signal });
    await waitUntil(() => cloud.stalled === 1, { what: 'the download' });
    cancel.abort('cancelled');
    await expect(running).rejects.toBe('cancelled');
    await waitUntil(() => cloud.stalled === 0, { what: 'the hang-up' });
  });

  it('gives up at its timeout', async () => {
    cloud.faults.push('stall');
    await expect(run({ operation: 'list', uri: base, timeout: 0.2 })).rejects.toMatchObject({
      kind: 'timeout',
    });
  });

  it.each([
    [{ source: `${base}/absent` }, 'not_found'],
    [{ source: 'absent', destination: `${base}/a` }, 'not_found'],
    [{ operation: 'delete', uri: `${base}/` }, 'schema'],
    [{ uri: `${base}/a` }, 'schema'],
  ])('refuses %j', async (input, errorKind) => {
    await expect(run(input)).rejects.toMatchObject({ kind: errorKind });
  });

  it('does not act as the machine where that is denied', async () => {
    const auth = { aliases: {}, deniesHostIdentity: true } as const;
    await expect(run({ source: `${base}/a` }, { auth })).rejects.toThrow('started by an admin');
    expect(cloud.requests).toEqual([]);
  });
});

describe('gcs alone', () => {
  it.each(['upload', 'download', 'list', 'delete'])('logs in again to %s after a 401', async (operation) => {
    const run = await open(gcsKind, GOOGLE_KEY);
    await run({ uri: 'gs://lake/a', data: 'x' });
    await run({ uri: 'gs://lake/b', data: 'x' });
    google.revokeTokens();
    expect(await run({ operation, uri: 'gs://lake/a', data: 'y' })).toMatchObject({ status: 'success' });
    expect(google.grants).toHaveLength(2);
  });

  it('sends an emulator no token', async () => {
    google.isOpen = true;
    const run = await open(gcsKind, GOOGLE_KEY, { STORAGE_EMULATOR_HOST: new URL(google.url).host });
    await run({ uri: 'gs://lake/a', data: 'x' });
    expect(await run({ source: 'gs://lake/a' })).toMatchObject({ data: 'x' });
    expect(google.requests.map(({ headers }) => headers.authorization)).toEqual([undefined, undefined]);
  });

  it('speaks S3 with an HMAC key', async () => {
    const run = await open(gcsKind, { ...S3_KEY, type: 'gcs_hmac' }, { NOETL_GOOGLE_API_URL: s3.url });
    await run({ uri: 'gs://lake/a', data: 'x' });
    expect([...s3.objects.keys()]).toEqual(['lake/a']);
  });
});

it('gives the command that installs a missing client', async () => {
  const absent = Object.assign(new Error('not found'), { code: 'MODULE_NOT_FOUND' });
  await expect(loadClient('a-client', () => Promise.reject(absent))).rejects.toThrow('npm install a-client');
});
