import type { ValueMap } from '@noetl/template';
import { useDuckDb } from './test/use-duckdb';

const { run, rows, release } = useDuckDb();

describe('table writes', () => {
  it('casts lists and maps for the columns of an existing table, which it never alters', async () => {
    await run({ command: 'CREATE TABLE t (tags VARCHAR[], point STRUCT(x INT), doc JSON, day DATE)' });
    const row = { tags: ['a, "b"', null], point: { x: 1 }, doc: [1, 'two'], day: '2025-08-19' };
    expect(await run({ table: 'main.T', rows: [row, row] })).toMatchObject({ row_count: 2 });
    expect(await rows('FROM t')).toEqual([row, row]);
    await expect(run({ table: 't', rows: { extra: 1 } })).rejects.toThrow('extra');
  });

  it('creates a missing table, and grows it to fit later rows', async () => {
    const written: ValueMap[] = [
      { id: 1, heat: 20, late: null },
      { id: 9007199254740993n, heat: 20.5, late: 3, 'it"s': { a: [1] } },
    ];
    await run({ table: "it's here", rows: written[0]! });
    await run({ table: `main."It's here"`, rows: written[1]! });
    expect(await rows(`FROM "it's here"`)).toEqual([{ ...written[0], 'it"s': null }, written[1]]);
  });

  it("upserts by the given key, or by the table's own", async () => {
    await run({
      table: 't',
      mode: 'upsert',
      key: 'id',
      rows: [
        { id: 1, n: 1 },
        { id: 1, n: 2 },
      ],
    });
    await run({
      table: 't',
      mode: 'upsert',
      rows: [
        { id: 1, n: 2.5 },
        { id: 2, n: 3 },
      ],
    });
    expect(await rows('FROM t ORDER BY id')).toEqual([
      { id: 1, n: 2.5 },
      { id: 2, n: 3 },
    ]);
    await expect(run({ table: 'u', mode: 'upsert', rows: { id: 1 } })).rejects.toThrow('upsert needs key');
  });

  it('replaces all or nothing', async () => {
    await run({ command: 'CREATE TABLE t (id INT PRIMARY KEY); INSERT INTO t VALUES (1)' });
    const many = Array.from({ length: 5000 }, (_, id) => ({ id }));
    const broken = run({ table: 't', mode: 'replace', rows: [...many, { id: null }] });
    await expect(broken).rejects.toMatchObject({ kind: 'db_constraint' });
    expect(await rows('FROM t')).toEqual([{ id: 1 }]);
    await run({ table: 't', mode: 'replace', rows: many });
    expect(await rows('SELECT count(*) AS n FROM t')).toEqual([{ n: 5000 }]);
  });

  it('keeps each value of a column of mixed types readable', async () => {
    await run({ table: 't', rows: [{ v: 1 }, { v: 'two' }, { v: { n: 3 } }] });
    expect(await rows('FROM t')).toEqual([{ v: '1' }, { v: 'two' }, { v: '{"n":3}' }]);
  });

  it('needs a command or a table', async () => {
    await expect(run({})).rejects.toThrow('needs a command or a table');
  });
});

describe('as a sink', () => {
  const loop = (input: ValueMap, items: number[]) =>
    Promise.all(items.map((n) => run(input, { sink: { result: { n } } })));

  it('keeps every item of a loop in save_data', async () => {
    await loop({}, [1, 2, 3]);
    expect(await rows('SELECT sum(n) AS total FROM save_data')).toEqual([{ total: 6 }]);
  });

  it('replaces the rows of earlier executions, and not those of earlier items', async () => {
    const input = { database: 'kept.duckdb', table: 't', mode: 'replace' };
    await loop(input, [1, 2]);
    await release('1');
    await loop(input, [3, 4]);
    expect(await rows('FROM t ORDER BY n', { database: 'kept.duckdb' })).toEqual([{ n: 3 }, { n: 4 }]);
  });
});
