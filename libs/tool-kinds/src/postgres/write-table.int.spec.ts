import type { ValueMap } from '@noetl/template';
import { usePostgres } from './test/use-postgres';

const { run, rows } = usePostgres();
const stored = (columns: string) => rows(`SELECT ${columns} FROM item ORDER BY id`);

beforeEach(() =>
  run({
    command: `DROP TABLE IF EXISTS item;
      CREATE TABLE item (id int UNIQUE, name text DEFAULT 'unnamed', tags text[], doc jsonb, "userId" int, "a""b" int)`,
  }),
);

describe('table writes', () => {
  it('binds each value for its column', async () => {
    const written: ValueMap[] = [
      { id: 1, name: "O'Brien'); DROP TABLE item; --", tags: ['a', 'b, c'], doc: ['a', 'b, c'] },
      { id: 2, name: null, tags: [], doc: { n: 9007199254740993n } },
    ];
    expect(await run({ table: 'public.item', rows: written })).toMatchObject({ row_count: 2 });
    expect(await stored('id, name, tags, doc')).toEqual(written);
  });

  it('resolves plain names as SQL does, and exact ones too', async () => {
    await run({ table: 'Public.ITEM', mode: 'upsert', key: 'ID', rows: { Id: 1, userId: 2, 'a"b': 3 } });
    expect(await stored('id, name, "userId", "a""b"')).toEqual([
      { id: 1, name: 'unnamed', userId: 2, 'a"b': 3 },
    ]);
  });

  it('upserts only the columns that a row has, and the later of two rows wins', async () => {
    await run({ table: 'item', rows: { id: 1, name: 'kept' } });
    const batch: ValueMap[] = [
      { id: 1, doc: 1 },
      { id: 2, name: 'first' },
      { id: '2', name: 'last' },
      { id: null },
      { id: null },
    ];
    await run({ table: 'item', mode: 'upsert', key: ['id'], rows: batch });
    expect(await run({ table: 'item', mode: 'upsert', key: 'id', rows: { id: 1 } })).toMatchObject({
      row_count: 0,
    });
    expect(await stored('name')).toEqual(['kept', 'last', 'unnamed', 'unnamed'].map((name) => ({ name })));
  });

  it('writes more values than one statement holds, all or none', async () => {
    const many = Array.from({ length: 35_000 }, (_, id) => ({ id, name: 'n' }));
    await expect(run({ table: 'item', rows: [...many, many[0]!] })).rejects.toMatchObject({
      kind: 'db_constraint',
    });
    expect(await stored('id')).toEqual([]);
    expect(await run({ table: 'item', rows: many })).toMatchObject({ row_count: 35_000 });
  });

  it('writes nothing for an empty list', async () => {
    expect(await run({ table: 'item', rows: [] })).toMatchObject({ row_count: 0 });
  });

  it.each<[ValueMap, string]>([
    [{ rows: [{ id: 1 }, 2] }, 'Row 2 must be a map'],
    [{}, 'needs rows'],
    [{ rows: { id: 1 }, mode: 'upsert' }, 'upsert needs key'],
    [{ rows: { name: 'a' }, mode: 'upsert', key: 'id' }, 'Row 1 lacks the key column "id"'],
    [{ rows: { id: 1, ID: 2 } }, 'differ only in case'],
    [{ rows: { id: 1 }, table: 'item; DROP TABLE item' }, 'relation "item; DROP TABLE item" does not exist'],
    [{ rows: { id: 1 }, table: 'a..b' }, 'table must look like'],
  ])('refuses %j', async (input, message) => {
    await expect(run({ table: 'item', ...input })).rejects.toThrow(message);
  });
});

describe('as a sink', () => {
  it("stores its row, or else the step's result", async () => {
    await run({ table: 'item' }, { sink: { row: { id: 1 }, result: { id: 9 } } });
    await run({ table: 'item' }, { sink: { result: { id: 2 } } });
    expect(await stored('id')).toEqual([{ id: 1 }, { id: 2 }]);
  });

  it("binds the row's keys in a statement, which beats the table", async () => {
    const command = 'INSERT INTO item (id, name) VALUES (:id::int + 1, :name)';
    await run({ table: 'absent', command }, { sink: { row: { id: 1, name: "it's" }, result: null } });
    expect(await stored('id, name')).toEqual([{ id: 2, name: "it's" }]);
  });
});
