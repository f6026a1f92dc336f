import type { Caller } from '@noetl/access';
import { Bus, OwnerClient } from '@noetl/messaging';
import { GoogleStandIn, isolateFromClouds, S3StandIn, type ExecutionResult } from '@noetl/testing';
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { useCluster } from './test/use-cluster';
import { useReceiver } from './test/use-receiver';

const EVERYTHING = { playbook_path: null, allow_pattern: '%', deny_pattern: null };
const DEVELOPER: Caller = {
  user_id: 7,
  roles: ['developer'],
  rules: [{ ...EVERYTHING, can_execute: true, can_view: true, can_modify: false }],
};
const TOKEN = 'the-fetched-token';

const { home, restore } = isolateFromClouds();
const google = new GoogleStandIn();
const s3 = new S3StandIn();
const worker: NodeJS.ProcessEnv = {
  NOETL_WORKER_MAX_INFLIGHT_COMMANDS: '2',
  NOETL_SECRETS_DIR: home,
  NOETL_SECRETS_GCP_PROJECT: 'shop',
  GOOGLE_APPLICATION_CREDENTIALS: join(home, 'key.json'),
};
beforeAll(async () => {
  await Promise.all([google.start(), s3.start()]);
  Object.assign(worker, { NOETL_GOOGLE_API_URL: google.url, AWS_ENDPOINT_URL: s3.url });
  writeFileSync(join(home, 'key.json'), JSON.stringify(google.serviceAccountKey));
  writeFileSync(join(home, 'mounted'), 'from-a-file');
});
const cluster = useCluster({ workers: 2, serviceEnv: { worker } });
const receiver = useReceiver();
afterAll(() => Promise.all([google.stop(), s3.stop()]).finally(restore));

async function runAsDeveloper(path: string): Promise<ExecutionResult> {
  const ignore = (): void => undefined;
  const bus = new Bus({ url: cluster.natsUrl, name: 'test' }, { info: ignore, warn: ignore, error: ignore });
  try {
    await bus.ready;
    const { execution_id } = await new OwnerClient(bus).start({ path, payload: {}, caller: DEVELOPER });
    return await cluster.api.waitFor(execution_id);
  } finally {
    await bus.close();
  }
}

it('fetches a token once for two workers and two runs, and keeps it encrypted', async () => {
  receiver.on('/login', () => ({ body: { access_token: TOKEN, expires_in: 3600 } }));
  const orders = receiver.gate('/orders');
  const path = await cluster.register(`
    keychain: [{ name: shop, kind: oauth2, endpoint: "${receiver.url}/login", data: { id: etl } }]
    workflow:
      - step: call
        loop: { in: [1, 2, 3, 4], iterator: n, mode: parallel }
        tool:
          - { kind: http, url: "${receiver.url}/orders", auth: shop }
          - { kind: noop, result: "{{ keychain.shop.access_token }}" }`);
  const runs = await Promise.all([cluster.api.execute(path), cluster.api.execute(path)]);
  // More than one worker has room for.
  await orders.holds(3);
  orders.open();
  await Promise.all(runs.map((id) => cluster.completed(id)));

  expect(receiver.to('/login')).toHaveLength(1);
  expect(receiver.to('/orders').map(({ headers }) => headers.authorization)).toEqual(
    Array(8).fill(`Bearer ${TOKEN}`),
  );
  const kept = await cluster.query("SELECT encode(data_encrypted, 'escape') FROM noetl.keychain");
  const events = await cluster.query('SELECT * FROM noetl.event');
  expect(kept).toHaveLength(1);
  expect(JSON.stringify([kept, events, cluster.logs()])).not.toContain(TOKEN);
});

it('reads secrets from a folder and from Secret Manager', async () => {
  google.secrets.set('projects/shop/secrets/managed/versions/latest', 'from-google');
  const headers = '{ a: "{{ secret.mounted }}", b: "{{ secret.managed }}" }';
  await cluster.complete(
    `- { step: call, tool: { kind: http, url: "${receiver.url}", headers: ${headers} } }`,
  );
  expect(receiver.requests).toMatchObject([{ headers: { a: 'from-a-file', b: 'from-google' } }]);
});

it('moves an object through both clouds', async () => {
  await cluster.api.post('/api/credentials', { name: 'aws', type: 'aws', data: s3.accessKey });
  await cluster.complete(`
    - step: copy
      tool:
        - { kind: gcs, uri: "gs://lake/a.txt", data: hello }
        - { name: read, kind: gcs, source: "gs://lake/a.txt" }
        - { kind: s3, auth: aws, uri: "s3://lake/b.txt", data: "{{ read.data }}" }`);
  expect(String(s3.objects.get('lake/b.txt')?.bytes)).toBe('hello');
});

it.each([
  ['a system credential', 'master', 'tagged "system"'],
  ["the worker's identity", '{ source: adc }', 'started by an admin'],
])("keeps from a developer the token that an admin's run got with %s", async (_name, auth, refusal) => {
  const data = google.serviceAccountKey;
  await cluster.api.post('/api/credentials', { name: 'master', type: 'gcp', data, tags: 'system' });
  const path = await cluster.register(`
    keychain: [{ name: id, kind: google_id_token, auth: ${auth}, target_audience: shop }]
    workflow: [{ step: call, tool: { kind: http, url: "${receiver.url}", auth: id } }]`);
  await cluster.completed(await cluster.api.execute(path));

  expect((await runAsDeveloper(path)).error).toMatchObject({ message: expect.stringContaining(refusal) });
  expect(receiver.requests).toHaveLength(1);
});
