import { waitUntil } from '@noetl/testing';
import { sql } from 'kysely';
import { batch, events, execution, useDatabase } from '../test/database';
import { commit, Histories, Leases, VariableAccess, type Batch, type Lease } from '.';

const given = useDatabase();
const ID = '9007199254740993';

async function lease(id: string): Promise<Lease[]> {
  const member = new Leases(given.db, { id });
  await member.renew(60);
  return member.acquire(2);
}

function everything(leases: Lease[]): Batch {
  return batch({
    leases,
    executions: [execution(ID, { idempotency_key: 'key' })],
    events: events(ID, { type: 'a', text: '\0 \ud800 "\\ {,} NULL' }, { type: 'b' }),
    results: [{ execution_id: ID, hash: 'h', data: '[1]' }],
    snapshots: [{ execution_id: ID, seq: 1, state: Buffer.from([0, 92, 255]) }],
  });
}

test('what is committed reads back unchanged', async () => {
  const written = everything(await lease('a'));
  const histories = new Histories(given.db);

  expect(await commit(given.db, written)).toBe('committed');
  expect(await histories.execution(ID)).toEqual(written.executions[0]);
  expect(await histories.withKey('key')).toEqual(written.executions[0]);
  expect(await histories.running([0, 5])).toEqual(written.executions);
  expect(await histories.running([])).toEqual([]);
  expect(await histories.events(ID, 0, 1)).toEqual([{ seq: 1, body: written.events[0]!.body, refs: null }]);
  expect(await histories.snapshot(ID)).toEqual(written.snapshots[0]);
  expect(await histories.result(ID, 'h')).toBe('[1]');
});

test('a later batch updates the execution and its snapshot, and may repeat a value', async () => {
  const first = everything(await lease('a'));
  await commit(given.db, first);
  const ended = { ...first.executions[0]!, status: 'COMPLETED' as const, result: '1', ended_at: new Date(5) };
  const snapshot = { execution_id: ID, seq: 2, state: Buffer.from('x') };
  await commit(given.db, { ...first, events: [], executions: [ended], snapshots: [snapshot] });

  const histories = new Histories(given.db);
  expect(await histories.execution(ID)).toEqual(ended);
  expect(await histories.snapshot(ID)).toEqual(snapshot);
  expect(await histories.running([0])).toEqual([]);
});

test('nothing is written once any of the leases has been lost', async () => {
  const leases = await lease('a');
  await new Leases(given.db, { id: 'a' }).release([leases[1]!.partition]);

  expect(await commit(given.db, everything(leases))).toBe('fenced');
  expect(
    await given.server.query(
      'SELECT FROM noetl.execution FULL JOIN noetl.event_log ON true FULL JOIN noetl.result ON true FULL JOIN noetl.snapshot ON true',
    ),
  ).toEqual([]);
});

test('a write that meets a takeover under way is fenced by it', async () => {
  const leases = await lease('a');
  const takeover = await given.db.query.startTransaction().execute();
  await sql`UPDATE noetl.partition SET owner = 'b', epoch = epoch + 1`.execute(takeover);

  const writing = commit(given.db, everything(leases));
  const waiting =
    "SELECT FROM pg_stat_activity WHERE datname = current_database() AND wait_event_type = 'Lock'";
  await waitUntil(async () => (await given.server.query(waiting)).length);
  await takeover.commit().execute();

  expect(await writing).toBe('fenced');
});

test('concurrent reads of a variable all count', async () => {
  const access = new VariableAccess(given.db);
  await Promise.all(Array.from({ length: 10 }, () => access.count(ID, 'total')));

  expect((await access.of(ID)).get('total')).toMatchObject({ access_count: 10 });
});
