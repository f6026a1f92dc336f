import { Expiry } from '@noetl/db';
import { waitUntil } from '@noetl/testing';
import { useSystemDatabase } from '../../test/system-database';
import { Retention } from './retention';

const given = useSystemDatabase();
const TABLES = ['execution', 'event_log', 'result', 'snapshot', 'variable_access'];
const [RUNNING, RECENT, AWAITED] = [1, 2, 3];
const KEPT = TABLES.map(() => [RUNNING, RECENT, AWAITED]);
const logger = { info: jest.fn(), warn: jest.fn() };

const retention = (days: number) => new Retention(given.db, { NOETL_RETENTION_DAYS: days }, logger);

async function idsIn(table: string): Promise<number[]> {
  const rows = await given.server.query<{ id: number }>(
    `SELECT DISTINCT execution_id::int AS id FROM noetl.${table} ORDER BY 1`,
  );
  return rows.map(({ id }) => id);
}

// More executions, and in one of them more events, than one batch takes.
beforeEach(() =>
  given.server.query(`
    INSERT INTO noetl.execution (execution_id, partition, catalog_id, status, progress, started_at, ended_at)
    SELECT id, 0, 1, 'COMPLETED', 100, now() - interval '9 days', now() - interval '13 hours' FROM generate_series(1, 500) AS id;
    UPDATE noetl.execution SET status = 'RUNNING', ended_at = NULL WHERE execution_id = ${RUNNING};
    UPDATE noetl.execution SET ended_at = now() - interval '11 hours' WHERE execution_id = ${RECENT};
    UPDATE noetl.execution SET parent_execution_id = ${RUNNING} WHERE execution_id = ${AWAITED};
    INSERT INTO noetl.event_log (execution_id, seq, type, at, body)
    SELECT execution_id, generate_series(1, CASE execution_id WHEN 9 THEN 12000 ELSE 2 END), 'a', now(), '{}' FROM noetl.execution;
    INSERT INTO noetl.result SELECT execution_id, 'hash', '1' FROM noetl.execution;
    INSERT INTO noetl.snapshot SELECT execution_id, 1, '' FROM noetl.execution;
    INSERT INTO noetl.variable_access SELECT execution_id, 'name', 1 FROM noetl.execution;
  `),
);

test('replicas together delete all of each old execution, unless its parent still runs', async () => {
  await Promise.all([1, 2, 3].map(() => retention(0.5).sweep()));

  expect(await Promise.all(TABLES.map(idsIn))).toEqual(KEPT);
});

test('the duty finishes what a replica that died had begun', async () => {
  const expiry = new Expiry(given.db);
  await expiry.discard(12 * 3600);
  await expiry.purge();
  expect(await idsIn('event')).toEqual(await idsIn('execution'));

  const duty = retention(0.5);
  duty.start();
  await waitUntil(
    async () => (await idsIn('execution')).length === 3 && (await idsIn('discarded')).length === 0,
  );
  await duty.stop();

  expect(await Promise.all(TABLES.map(idsIn))).toEqual(KEPT);
});

test('0 days keeps everything', async () => {
  await retention(0).sweep();

  expect(await idsIn('execution')).toHaveLength(500);
});
