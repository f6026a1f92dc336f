import { useDatabase, useFolder, useServer } from '../test/fixtures';
import { complete, failing, type TestOptions } from '../test/harness';

const database = useDatabase();
const folder = useFolder();
const server = useServer();

const options = (): TestOptions => ({ credentials: [database.credential], workingDirectory: folder.path });
const storing = (sink: string, extra = ''): string =>
  `- { step: make, tool: probe, say: { id: 1, note: "it's" }, sink: ${sink}, ${extra} }`;
const notes = (): Promise<unknown[]> => database.query('SELECT * FROM notes ORDER BY id');

beforeEach(() =>
  database.query('DROP TABLE IF EXISTS notes; CREATE TABLE notes (id int PRIMARY KEY, note text)'),
);

describe('a Postgres sink', () => {
  const ROW = '{ id: "{{ result.id }}", note: "{{ this.data.note }}" }';

  it.each([
    `{ tool: postgres, auth: pg_test, table: notes, data: ${ROW} }`,
    `{ tool: { kind: postgres, auth: pg_test, table: notes }, args: ${ROW} }`,
    `{ tool: { type: postgres, data: "{{ data }}" }, auth: pg_test, table: notes }`,
    `{ tool: postgres, auth: pg_test, params: ${ROW}, statement: "INSERT INTO notes VALUES (:id::int, :note)" }`,
    `{ tool: postgres, auth: pg_test, data: ${ROW}, sql: "INSERT INTO notes VALUES ({{ data.id }}, '{{ params.note }}')" }`,
  ])('stores a row with %s', async (sink) => {
    const { result } = await complete(storing(sink), options());
    expect(await notes()).toEqual([{ id: 1, note: "it's" }]);
    expect(result).toEqual({ id: 1, note: "it's" });
  });

  it('upserts for each item of a loop, with null as NULL', async () => {
    const sink = '{ tool: postgres, auth: pg_test, table: notes, mode: upsert, key: id, data: "{{ item }}" }';
    await complete(
      storing(sink, 'loop: { in: [{ id: 1, note: a }, { id: 2, note: null }, { id: 1, note: b }] }'),
      options(),
    );
    expect(await notes()).toEqual([
      { id: 1, note: 'b' },
      { id: 2, note: null },
    ]);
  });

  it.each([
    ['a step', (sink: string) => storing(sink)],
    ['a case rule', (sink: string) => storing('[]', `case: [{ when: true, then: { sink: ${sink} } }]`)],
  ])('of %s fails the step, which keeps its value', async (_name, playbook) => {
    const { error, steps } = await failing(
      playbook('{ tool: postgres, auth: pg_test, table: absent, data: { id: 1 } }'),
      options(),
    );
    expect(error).toMatchObject({ code: 'PG_42P01', message: expect.stringContaining('sink failed') });
    expect(steps['make']?.result).toMatchObject({ id: 1, status: 'error' });
  });
});

describe('other sinks', () => {
  it('write a file', async () => {
    await complete(storing('{ file: out/note.json }'), options());
    expect(JSON.parse(folder.read('out/note.json'))).toEqual({ id: 1, note: "it's" });
  });

  it('fill a DuckDB table that later steps read', async () => {
    const { result } = await complete(
      `${storing('{ tool: duckdb, table: seen, data: { id: "{{ item }}" } }', 'loop: { in: [1, 2] }, next: read')}
- { step: read, tool: { kind: duckdb, query: SELECT id FROM seen ORDER BY id } }`,
      options(),
    );
    expect(result).toMatchObject({ rows: [{ id: 1 }, { id: 2 }] });
  });

  it('post the row, and retry without calling the tool again', async () => {
    server.reply = () => ({ status: server.requests.length === 1 ? 503 : 200 });
    const sink = `{ tool: http, endpoint: "${server.url}", data: { id: "{{ result.id }}" }, retry: { initial_delay: 0 } }`;
    const { said } = await complete(storing(sink));
    expect(server.requests).toMatchObject(Array(2).fill({ method: 'POST', body: { id: 1 } }));
    expect(said).toHaveLength(1);
  });

  it.each([
    ['its row', 'data: { id: 9 },', '9'],
    ['the result, without a row', '', '1'],
  ])('give Python %s', async (_name, row, printed) => {
    const { output } = await complete(storing(`{ tool: python, ${row} code: "print(data['id'])" }`));
    expect(output).toEqual([printed]);
  });

  it.each(['{ data: { n: 1 } }', '{ tool: event_log, data: { n: 1 } }'])('only record %s', async (sink) => {
    const { events } = await complete(storing(sink));
    expect(events.flatMap((event) => ('outcome' in event ? event.outcome.records : []))).toEqual([{ n: 1 }]);
  });

  it('beside an iterator run once, on the list', async () => {
    const { result } = await complete(`
      - step: each
        type: iterator
        collection: [1, 2]
        task: { tool: probe, say: "{{ item }}" }
        sink: { name: all, data: "{{ result }}" }
        next: read
      - { step: read, tool: probe, say: "{{ ctx.all }}" }`);
    expect(result).toEqual([1, 2]);
  });

  it('are skipped after a failure, and by their guard', async () => {
    const sink = `tool: http, url: "${server.url}"`;
    await failing(storing(`{ ${sink} }`, 'fail: true'));
    await complete(storing(`{ ${sink}, when: result.id > 1 }`));
    expect(server.requests).toEqual([]);
  });
});
