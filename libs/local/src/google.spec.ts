import { GoogleStandIn, isolateFromClouds, S3StandIn } from '@noetl/testing';
import { mkdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { complete, failing, type TestOptions, type TestRun } from '../test/harness';

const { home, restore } = isolateFromClouds();
const google = new GoogleStandIn();
const elsewhere = new S3StandIn();
const keyFile = join(home, 'key.json');
const SECRET_PATH = 'projects/shop/secrets/api/versions/latest';

beforeAll(async () => {
  await Promise.all([google.start(), elsewhere.start()]);
  writeFileSync(keyFile, JSON.stringify(google.serviceAccountKey));
  mkdirSync(join(home, '.config/gcloud'), { recursive: true });
  writeFileSync(
    join(home, '.config/gcloud/application_default_credentials.json'),
    JSON.stringify(google.userKey),
  );
});
afterEach(() => [google, elsewhere].forEach((cloud) => cloud.reset()));
afterAll(() => Promise.all([google.stop(), elsewhere.stop()]).finally(restore));

const options = (env: NodeJS.ProcessEnv = {}): TestOptions => ({
  env: { NOETL_GOOGLE_API_URL: google.url, AWS_ENDPOINT_URL: elsewhere.url, ...env },
  credentials: [
    { name: 'robot', type: 'google_service_account', data: google.serviceAccountKey },
    {
      name: 'wrapped',
      type: 'gcs_service_account',
      data: { service_account_json: JSON.stringify(google.serviceAccountKey) },
    },
    { name: 'revoked', type: 'google_oauth', data: { ...google.userKey, refresh_token: 'revoked-token' } },
    { name: 'federated', type: 'gcp', data: { type: 'external_account' } },
    { name: 'aws', type: 'aws', data: elsewhere.accessKey },
  ],
});
const call = (auth: string): string =>
  `- { step: call, tool: { kind: http, url: "${google.url}/api", auth: ${auth} } }`;
const hear = (expression: string): string => `{ step: hear, tool: probe, say: "{{ ${expression} }}" }`;
const sent = (): unknown[] =>
  google.requests.filter(({ url }) => url.pathname === '/api').map(({ headers }) => headers.authorization);

function expectHidden({ said: _toolInputs, ...reported }: TestRun): void {
  expect(JSON.stringify(reported)).not.toMatch(/ya29|s3cr3t|PRIVATE KEY|revoked-token/);
}

describe('an http task', () => {
  it.each(['robot', 'wrapped', '{ source: adc }', `{ source: service_account, key_file: ${keyFile} }`])(
    'trades the auth %s for a token',
    async (auth) => {
      await complete(call(auth), options());
      expect(sent()).toEqual([`Bearer ${google.grants[0]?.token}`]);
    },
  );

  it('asks for the scopes or the audience in its auth', async () => {
    await complete(call('{ credential: robot, scopes: [a, b] }'), options());
    await complete(call('{ credential: robot, audience: shop }'), options());
    expect(google.grants).toMatchObject([{ scope: 'a b' }, { audience: 'shop' }]);
  });

  it.each(['{ source: token, value: s3cr3t }', '{ source: env, var_name: GIVEN }'])(
    'sends %s as it is',
    async (auth) => {
      google.isOpen = true;
      await complete(call(auth), options({ GIVEN: 's3cr3t' }));
      expect(sent()).toEqual(['Bearer s3cr3t']);
    },
  );

  it.each([
    ['revoked', 'invalid_grant'],
    ['federated', 'neither a token nor'],
  ])('fails to log in as %s', async (auth, message) => {
    const run = await failing(call(auth), options());
    expect(run.error).toMatchObject({ kind: 'auth', message: expect.stringContaining(message) });
    expectHidden(run);
  });
});

it("sends the playbook's default auth to Google alone", async () => {
  await failing(
    `
    auth: { default: "{{ login }}" }
    workload: { login: robot }
    workflow:
      - { step: a, tool: { kind: http, url: "${google.url}/api" }, next: b }
      - { step: b, tool: { kind: http, url: "${elsewhere.url}/api" } }`,
    options(),
  );
  expect(sent()).toEqual([`Bearer ${google.grants[0]?.token}`]);
  expect(elsewhere.requests.map(({ headers }) => headers.authorization)).toEqual([undefined]);
});

describe('token()', () => {
  it.each([
    [
      'in a task',
      `- { step: a, tool: { kind: noop, result: "{{ token('robot', 'shop') }}" }, next: hear }\n- ${hear('a')}`,
    ],
    ['outside one', `workload: { t: "{{ token('robot', audience='shop') }}" }\nworkflow: [${hear('t')}]`],
  ])('gives a sealed token %s', async (_name, playbook) => {
    const run = await complete(playbook, options());
    expect(google.grants).toMatchObject([{ token: run.said[0], audience: 'shop' }]);
    expectHidden(run);
  });

  it('is not there for a playbook that does not call it', async () => {
    expect((await complete(`- ${hear('token is defined')}`)).said).toEqual([false]);
  });
});

describe('Secret Manager', () => {
  beforeEach(() => void google.secrets.set(SECRET_PATH, 's3cr3t-value'));
  const passedOn = (expression: string): string =>
    `workflow: [{ step: a, tool: { kind: noop, result: "{{ ${expression} }}" }, next: hear }, ${hear('a')}]`;

  it.each([
    [
      'a keychain entry',
      `keychain: [{ name: k, kind: secret_manager, auth: robot, map: { id: ${SECRET_PATH} } }]\n${passedOn('k.id')}`,
    ],
    ['secret.*', passedOn('secret.api')],
    [
      'the secrets kind',
      `- { step: a, tool: { kind: secrets, provider: gcp, name: ${SECRET_PATH} }, next: hear }\n- ${hear('a.value')}`,
    ],
  ])('is read once for %s', async (_name, playbook) => {
    const run = await complete(playbook, options({ NOETL_SECRETS_GCP_PROJECT: 'shop' }));
    expect(run.said).toEqual(['s3cr3t-value']);
    expect(google.requests.filter(({ url }) => url.pathname.endsWith(':access'))).toHaveLength(1);
    expectHidden(run);
  });

  it('supplies an auth', async () => {
    google.isOpen = true;
    await complete(
      call(`{ type: bearer, provider: secret_manager, key: ${SECRET_PATH}, oauth_credential: robot }`),
      options(),
    );
    expect(sent()).toEqual(['Bearer s3cr3t-value']);
  });

  it('supplies the key that signs an ID token', async () => {
    google.secrets.set(SECRET_PATH, JSON.stringify(google.serviceAccountKey));
    const entry = `{ name: k, kind: google_id_token, auth: robot, service_account_secret: ${SECRET_PATH}, target_audience: shop }`;
    const run = await complete(`keychain: [${entry}]\n${passedOn('k.id_token')}`, options());
    expect(google.grants.at(-1)).toMatchObject({ token: run.said[0], audience: 'shop' });
    expectHidden(run);
  });

  it('says that a secret is nowhere', async () => {
    const { error } = await failing(
      passedOn('secret.absent'),
      options({ NOETL_SECRETS_GCP_PROJECT: 'shop' }),
    );
    expect(error?.message).toContain('there is no secret "absent"');
  });
});

describe('object storage', () => {
  it.each([
    ['gs://code/run.py', '{ type: gcs, auth: robot }', google],
    ['s3://code/run.py', '{ auth: aws, region: eu-west-1 }', elsewhere],
  ])('supplies the script %s', async (uri, source, cloud) => {
    cloud.objects.set('code/run.py', { bytes: Buffer.from('result = 6 * 7') });
    const playbook = `- { step: a, tool: { kind: python, script: { uri: "${uri}", source: ${source} } } }`;
    expect((await complete(playbook, options())).result).toBe(42);
  });

  it("is a sink, with the playbook's auth for its kind", async () => {
    await complete(
      `
      auth: { default: revoked, gcs: { credential: robot, scope: storage } }
      workflow: [{ step: a, tool: { kind: probe, say: [1, 2] }, sink: { tool: { kind: gcs, destination: "gs://lake/a.jsonl" } } }]`,
      options(),
    );
    expect(String(google.objects.get('lake/a.jsonl')?.bytes)).toBe('1\n2\n');
    expect(google.grants).toMatchObject([{ scope: 'storage' }]);
  });
});
