import { Bus, CATALOG, CREDENTIALS, DATABASE, EXECUTIONS, OWNER, inPartition } from '@noetl/messaging';
import { startEmbeddedPostgres, type EmbeddedServer } from '@noetl/stack';
import { startNats, waitUntil } from '@noetl/testing';
import { fork, type ChildProcess } from 'node:child_process';
import { randomBytes } from 'node:crypto';
import { once } from 'node:events';
import { join } from 'node:path';

const PLAYBOOK = 'metadata: { path: demo }\nworkflow:\n  - step: start\n';
const SECRET = 'planted-value';

let postgres: EmbeddedServer;
let nats: EmbeddedServer;
let bus: Bus;
let orchestrator: ChildProcess;
let log = '';

async function logged(words: string): Promise<void> {
  await waitUntil(() => log.includes(words) || orchestrator.exitCode !== null);
  expect(log).toContain(words);
}

// The orchestrator starts before Postgres does.
beforeAll(async () => {
  [postgres, nats] = await Promise.all([
    startEmbeddedPostgres({ password: randomBytes(8).toString('hex') }),
    startNats(),
  ]);
  await postgres.process.stop();
  const { port, username, password } = new URL(postgres.url);
  const env = {
    NATS_URL: nats.url,
    POSTGRES_PORT: port,
    POSTGRES_DB: 'postgres',
    POSTGRES_USER: 'overridden',
    NOETL_USER: username,
    NOETL_PASSWORD: password,
    NOETL_SCHEMA: 'flows',
    NOETL_ENCRYPTION_KEY: randomBytes(32).toString('base64'),
    NOETL_LOG_LEVEL: 'debug',
  };
  orchestrator = fork(join(__dirname, 'main.ts'), { env, execArgv: ['--import', 'tsx'], silent: true });
  for (const output of [orchestrator.stdout, orchestrator.stderr])
    output!.on('data', (text) => (log += text));
  await logged('waiting for Postgres');
  await postgres.process.start();
  await logged('"ready"');

  bus = new Bus({ url: nats.url, name: 'test' }, console);
  await bus.ready;
});

afterAll(async () => {
  orchestrator.kill('SIGKILL');
  await bus?.close();
  await Promise.all([postgres.stop(), nats.stop()]);
});

test('it has said why it waited, and has made its tables', async () => {
  expect(log).toContain('ECONNREFUSED');
  expect(await bus.call(DATABASE.validate, {})).toMatchObject({ missing: [] });
  expect(await bus.call(DATABASE.init, {})).toMatchObject({ tables: expect.arrayContaining(['event']) });
});

test('a registered playbook runs, and can be looked into', async () => {
  await bus.call(CATALOG.register, { content: PLAYBOOK, resource_type: 'Playbook' });
  const { execution_id } = await waitUntil(() =>
    bus.call(inPartition(OWNER.start, 0), { path: 'demo', payload: {} }),
  );
  await waitUntil(async () => (await bus.call(EXECUTIONS.log, { execution_id, after: 0 })).complete);

  const { events } = await bus.call(EXECUTIONS.detail, { execution_id, page: 1, page_size: 10 });
  expect(events[0]).toMatchObject({ event_type: 'playbook.completed' });
  expect(await bus.call(EXECUTIONS.list, { offset: 0, limit: 10 })).toMatchObject([
    { execution_id, path: 'demo' },
  ]);
  expect(await bus.call(EXECUTIONS.status, { execution_id })).toMatchObject({ status: 'COMPLETED' });
});

test('a refusal reaches the caller with its details', async () => {
  await expect(
    bus.call(CATALOG.register, { content: 'a: [', resource_type: 'Playbook' }),
  ).rejects.toMatchObject({
    kind: 'invalid',
    details: { diagnostics: [{ line: 1 }] },
  });
});

test('a secret is given to workers, and neither it nor SQL text reaches the log', async () => {
  await bus.call(CREDENTIALS.save, { name: 'api', type: 'bearer', data: { value: SECRET } });
  const query = "SELECT encode(data_encrypted, 'escape') AS stored FROM flows.credential";
  const { result } = await bus.call(DATABASE.execute, { query });

  expect(await bus.call(CREDENTIALS.resolve, { name: 'api' })).toMatchObject({ data: { value: SECRET } });
  expect(result).toEqual([{ stored: expect.not.stringContaining(SECRET) }]);
  expect(await bus.call(DATABASE.execute, { query: `SELECT "${SECRET}"` })).toMatchObject({
    status: 'error',
  });
  expect(log).not.toMatch(new RegExp(`${SECRET}|SELECT`));
});

test('it answers "unavailable" while Postgres is away, and recovers by itself', async () => {
  const before = await bus.call(CATALOG.list, {});
  await postgres.process.stop();
  await expect(bus.call(CATALOG.list, {})).rejects.toMatchObject({
    kind: 'unavailable',
    message: 'Postgres is not reachable',
  });
  await expect(bus.call(DATABASE.execute, { query: 'SELECT 1' })).rejects.toMatchObject({
    kind: 'unavailable',
  });

  await postgres.process.start();
  expect(await waitUntil(() => bus.call(CATALOG.list, {}))).toEqual(before);
});

test('on SIGTERM it answers the request in hand, and exits cleanly', async () => {
  const answer = bus.call(DATABASE.execute, { query: 'SELECT pg_sleep(2)' }, 30_000);
  const query = "SELECT 1 FROM pg_stat_activity WHERE wait_event = 'PgSleep'";
  await waitUntil(async () => (await bus.call(DATABASE.execute, { query })).result?.length);
  const exit = once(orchestrator, 'exit');
  orchestrator.kill('SIGTERM');

  expect(await answer).toMatchObject({ status: 'ok' });
  expect(await exit).toEqual([0, null]);
});
