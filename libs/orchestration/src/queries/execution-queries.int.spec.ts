import { mayAccess, SYSTEM_PATH } from '@noetl/access';
import { seal } from '@noetl/dsl';
import { placeholderFor } from '@noetl/messaging';
import { stringifyJson } from '@noetl/template';
import fc from 'fast-check';
import { useSystemDatabase } from '../../test/system-database';
import { ExecutionQueries } from './execution-queries';

const given = useSystemDatabase();
const SEAL = seal('runkey', { path: ['secret', 'token'], encoding: 0 });
const [ENDED, RUNNING] = [{ execution_id: '1' }, { execution_id: '2' }];

let queries: ExecutionQueries;

beforeEach(async () => {
  const read = (): Promise<never> => Promise.resolve({ variables: { token: SEAL } } as never);
  queries = new ExecutionQueries(given.db, { status: read, summary: read });
  await given.server.query(`
    INSERT INTO noetl.catalog VALUES (10, 'parent', 3, 'Playbook', '', '{}'), (20, 'child', 1, 'Playbook', '', '{}');
    INSERT INTO noetl.execution
      (execution_id, partition, catalog_id, parent_execution_id, status, progress, result, error, started_at, ended_at)
    VALUES
      (1, 1, 10, NULL, 'COMPLETED', 100, '[9007199254740993, "${SEAL}"]', NULL, '2026-01-01Z', '2026-01-02Z'),
      (2, 2, 20, 1, 'RUNNING', 50, NULL, NULL, '2026-02-01Z', NULL),
      (3, 3, 20, 1, 'FAILED', 100, NULL, 'refused ${SEAL}', '2026-03-01Z', '2026-03-02Z')
  `);
});

async function record(
  execution_id: string,
  ...log: { type: string; [field: string]: unknown }[]
): Promise<void> {
  const rows = log.map(({ refs, ...event }, index) => ({
    execution_id,
    seq: index + 1,
    type: event.type,
    at: new Date(0),
    body: stringifyJson(event),
    refs: refs ? stringifyJson(refs) : null,
  }));
  await given.db.query.insertInto('event_log').values(rows).execute();
}

describe('list', () => {
  test('shows the newest first, with exact integers and masked secrets', async () => {
    expect(await queries.list({ offset: 0, limit: 10 })).toMatchObject([
      { execution_id: '3', error: 'refused ***' },
      { execution_id: '2', end_time: null, progress: 50, parent_execution_id: '1' },
      {
        path: 'parent',
        version: 3,
        start_time: '2026-01-01T00:00:00.000Z',
        result: [9007199254740993n, '***'],
      },
    ]);
  });

  test.each([
    [{ status: 'RUNNING' as const }, ['2']],
    [{ path: 'parent' }, ['1']],
    [{ parent_execution_id: '1' }, ['3', '2']],
    [{ since: '2026-02-01T00:00:00Z', until: '2026-03-01T00:00:00Z' }, ['2']],
    [{ before: '3' }, ['2', '1']],
    [{ offset: 1, limit: 1 }, ['2']],
  ])('filters by %j', async (filter, ids) => {
    const items = await queries.list({ offset: 0, limit: 10, ...filter });
    expect(items.map(({ execution_id }) => execution_id)).toEqual(ids);
  });

  test('gives a viewer the same pages as mayAccess would', async () => {
    const paths = ['a', 'A', 'a/a', 'a_', 'a%', "a'", 'a\\', '\\a', 'a\na', '😀', `${SYSTEM_PATH}a`];
    await given.server.query('TRUNCATE noetl.catalog, noetl.execution');
    await given.server.query(
      `WITH entry AS (
         INSERT INTO noetl.catalog SELECT 100 - n, path, 1, 'Playbook', '', '{}'
         FROM unnest($1::text[]) WITH ORDINALITY AS listed (path, n) RETURNING catalog_id)
       INSERT INTO noetl.execution (execution_id, partition, catalog_id, status, progress, started_at)
       SELECT catalog_id, 0, catalog_id, 'RUNNING', 0, now() FROM entry`,
      [paths],
    );
    const pattern = fc.option(fc.string({ unit: fc.constantFrom(..."%%%__aa/\\'😀"), maxLength: 3 }), {
      freq: 3,
    });
    const rule = fc.record({
      playbook_path: fc.option(fc.constantFrom(...paths), { freq: 2 }),
      allow_pattern: pattern,
      deny_pattern: pattern,
      can_view: fc.boolean(),
      can_execute: fc.boolean(),
      can_modify: fc.boolean(),
    });
    const viewers = fc.record({
      user_id: fc.constant(1),
      roles: fc.subarray(['admin']),
      rules: fc.array(rule, { maxLength: 4 }),
    });

    await fc.assert(
      fc.asyncProperty(viewers, fc.nat(1), fc.constantFrom(2, 20), async (viewer, offset, limit) => {
        const items = await queries.list({ viewer, offset, limit });
        const viewable = paths.filter((path) => mayAccess(viewer, 'view', path));
        expect(items.map(({ path }) => path)).toEqual(viewable.slice(offset, offset + limit));
      }),
      { seed: 1, numRuns: 500 },
    );
  });

  test('refuses a time that is none', async () => {
    await expect(queries.list({ offset: 0, limit: 1, since: 'May 5' })).rejects.toMatchObject({
      kind: 'invalid',
    });
  });
});

describe('detail', () => {
  const detail = (filter: object) => queries.detail({ ...ENDED, page: 1, page_size: 3, ...filter });
  const types = async (filter: object) => (await detail(filter)).events.map(({ event_type }) => event_type);

  beforeEach(() =>
    record(
      '1',
      { type: 'workflow.initialized' },
      { type: 'command.completed', outcome: { result: { value: 9007199254740993n } } },
      { type: 'playbook.completed' },
    ),
  );

  test('pages the events, newest first', async () => {
    expect(await types({})).toEqual(['playbook.completed', 'workflow.completed', 'command.completed']);
    expect(await types({ page: 2 })).toEqual(['call.done', 'workflow.initialized', 'playbook.initialized']);
    expect(await types({ page: Number.MAX_SAFE_INTEGER })).toEqual([]);
    expect(await detail({ page: 2 })).toMatchObject({
      path: 'parent',
      pagination: { page: 2, page_size: 3, total_events: 6, total_pages: 2, has_next: false, has_prev: true },
    });
  });

  test('filters by type, and by what follows an event', async () => {
    const { events } = await detail({ event_type: 'call.done' });

    expect(events).toMatchObject([
      { result: 9007199254740993n, catalog_id: '10', timestamp: new Date(0).toISOString() },
    ]);
    expect(await detail({ since_event_id: events[0]!.event_id })).toMatchObject({
      pagination: { total_events: 3 },
    });
    expect(await types({ event_type: 'loop.done' })).toEqual([]);
  });
});

describe('log', () => {
  test('shows placeholders and masks, and neither the seal key nor a checkpoint', async () => {
    const reference = { path: ['workload', 'rows'], hash: 'abc', bytes: 70_000, preview: `["${SEAL}` };
    await record(
      '2',
      {
        type: 'workflow.initialized',
        identity: { sealKey: 'runkey' },
        workload: { rows: null },
        refs: [reference],
      },
      { type: 'command.suspended', outcome: { checkpoint: { page: 2 }, wait: { reason: SEAL } } },
    );

    const rows = placeholderFor('2', { ...reference, preview: '["***' });
    expect(await queries.log({ ...RUNNING, after: 0 })).toEqual({
      entries: [
        { seq: 1, event: { type: 'workflow.initialized', identity: {}, workload: { rows } } },
        { seq: 2, event: { type: 'command.suspended', outcome: { wait: { reason: '***' } } } },
      ],
      complete: false,
    });
  });

  test.each([
    ['count', 1200, 1, [1000, 200]],
    ['size', 5, 300_000, [2, 2, 1]],
    ['size, though never to nothing', 2, 900_000, [1, 1]],
  ])('bounds a page by %s, and is complete only with the last', async (_, count, length, expected) => {
    await record('1', ...Array.from({ length: count }, () => ({ type: 'output', line: 'x'.repeat(length) })));

    const sizes = [];
    for (let after = 0, complete = false; !complete;) {
      const page = await queries.log({ ...ENDED, after });
      sizes.push(page.entries.length);
      [after, complete] = [page.entries.at(-1)!.seq, page.complete];
    }
    expect(sizes).toEqual(expected);
    expect(await queries.log({ ...ENDED, after: 2 ** 40 })).toEqual({ entries: [], complete: true });
  });
});

test('a stored value, a status and a summary are masked', async () => {
  await given.db.query
    .insertInto('result')
    .values({ ...ENDED, hash: 'abc', data: `["${SEAL}"]` })
    .execute();

  expect(await queries.value({ ...ENDED, hash: 'abc' })).toEqual(['***']);
  expect(await queries.status('1')).toEqual({ variables: { token: '***' } });
  expect(await queries.summary('1')).toEqual({ variables: { token: '***' } });
});

test('what does not exist is not found', async () => {
  const execution_id = '404';
  const notFound = { kind: 'not_found' };

  await expect(queries.detail({ execution_id, page: 1, page_size: 10 })).rejects.toMatchObject(notFound);
  await expect(queries.log({ execution_id, after: 0 })).rejects.toMatchObject(notFound);
  await expect(queries.value({ ...ENDED, hash: 'none' })).rejects.toMatchObject(notFound);
});
