import { batch, events, execution, useDatabase, type TestEvent } from '../test/database';
import { commit, EventPages } from '.';

const given = useDatabase();
const SEAL = '__sealed_runkey_0_5b5d__';

async function shown(...log: TestEvent[]): Promise<Record<string, unknown>[]> {
  const executions = [execution('7', { result: `{"token":"${SEAL}"}` })];
  await commit(given.db, batch({ executions, events: events('7', ...log) }));
  return given.server.query('SELECT * FROM noetl.event ORDER BY event_id');
}

function completed(value: unknown): TestEvent {
  const result = { value, meta: { duration_ms: 250 } };
  return { type: 'command.completed', step: 'fetch', id: 'c1', outcome: { result } };
}

test('a run that succeeds expands into the events that readers know', async () => {
  const rows = await shown(
    { type: 'workflow.initialized' },
    { type: 'step.enter', step: 'fetch' },
    { type: 'command.issued', step: 'fetch' },
    completed({ n: 1 }),
    { type: 'something.new' },
    { type: 'step.exit', step: 'fetch' },
    { type: 'playbook.completed' },
  );

  expect(rows.map(({ event_type, status }) => `${event_type} ${status}`)).toEqual([
    'playbook.initialized INITIALIZED',
    'workflow.initialized INITIALIZED',
    'step.enter RUNNING',
    'command.issued PENDING',
    'call.done COMPLETED',
    'command.completed COMPLETED',
    'something.new RUNNING',
    'step.exit COMPLETED',
    'workflow.completed COMPLETED',
    'playbook.completed COMPLETED',
  ]);
  expect(new Set(rows.map(({ event_id }) => event_id)).size).toBe(rows.length);
  expect(rows[4]).toMatchObject({
    node_name: 'fetch',
    context: { id: 'c1' },
    result: { n: 1 },
    duration: 0.25,
  });
  expect(rows[9]).toMatchObject({ result: { token: '***' }, duration: 6 });
});

test('a run that fails shows its terminal events only at its end', async () => {
  const error = { message: 'boom' };
  const rows = await shown(
    { type: 'command.failed', outcome: { result: { value: null, error } } },
    { type: 'step.exit', error },
    { type: 'workflow.failed', error },
    { type: 'playbook.failed', error },
  );

  expect(rows.map((row) => `${row['event_type']} ${row['status']} ${row['error']}`)).toEqual([
    'call.error FAILED boom',
    'command.failed FAILED boom',
    'step.exit FAILED boom',
    'workflow.halted RUNNING boom',
    'workflow.failed FAILED boom',
    'playbook.failed FAILED boom',
  ]);
});

test('seals, the key to them and checkpoints are hidden', async () => {
  const rows = await shown(
    { type: 'workflow.initialized', identity: { sealKey: 'runkey', depth: 0 } },
    {
      type: 'command.suspended',
      outcome: { checkpoint: null },
      refs: [{ path: ['outcome', 'checkpoint'], hash: 'h', bytes: 9, preview: 'progress' }],
    },
    completed({ [SEAL]: `Bearer ${SEAL}` }),
  );

  expect(JSON.stringify(rows)).not.toMatch(/runkey|checkpoint|progress/);
  expect(rows.at(-1)).toMatchObject({ result: { '***': 'Bearer ***' } });
});

test('a large value shows as a placeholder, also in a list', async () => {
  const [row] = await shown({
    type: 'step.exit',
    writes: [{ value: 1 }, { value: null }],
    refs: [{ path: ['writes', 1, 'value'], hash: 'abc', bytes: 70_000, preview: '["\\u0000' }],
  });

  const _ref = { kind: 'result_ref', ref: 'noetl://execution/7/result/abc', store: 'postgres' };
  const value = { _ref, _preview: '["\\u0000', _size_bytes: 70_000, _store: 'postgres' };
  expect(row!['context']).toEqual({ writes: [{ value: 1 }, { value }] });
});

test('only the characters that jsonb cannot hold are replaced', async () => {
  const kept = ['\\u0000', '\\\\ud800', '😀', '\u0001', '\\'];
  const [row] = await shown(completed(['\0\0', 'a\ud800', '\udc00\ud800', '\\\0', ...kept]));

  expect(row!['result']).toEqual(['\uFFFD\uFFFD', 'a\uFFFD', '\uFFFD\uFFFD', '\\\uFFFD', ...kept]);
});

test('a page of a long log is read without parsing any other body', async () => {
  await commit(given.db, batch({ executions: [execution('7')] }));
  await given.server.query(`
    INSERT INTO noetl.event_log (execution_id, seq, type, at, body)
    SELECT 7, seq, 'command.completed', now(), CASE WHEN seq BETWEEN 19994 AND 19995 THEN '{}' ELSE 'not JSON' END
    FROM generate_series(1, 20000) AS seq
  `);
  const pages = new EventPages(given.db);

  expect(await pages.count({ execution_id: '7' })).toBe(40_000);
  expect(await pages.newestFirst({ execution_id: '7' }, 11, 2)).toMatchObject([
    { seq: 19_995, event_type: 'call.done' },
    { seq: 19_994, event_type: 'command.completed' },
  ]);
});
