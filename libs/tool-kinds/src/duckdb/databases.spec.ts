import { copyFileSync, existsSync, readdirSync, symlinkSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { useDuckDb } from './test/use-duckdb';

const { folder, run, rows, release } = useDuckDb();
const CREATE = 'CREATE TABLE t AS SELECT 0 AS n';

describe("an execution's own database", () => {
  it('lasts across its steps, is hidden from others, and leaves nothing behind', async () => {
    const { database_path: path } = await run({ command: CREATE });
    expect(path).toBe(join(folder, 'data/noetldb/duckdb_1.duckdb'));
    await expect(run({ command: 'FROM t' }, { executionId: '2' })).rejects.toThrow('does not exist');
    await release('2');
    expect(await rows('FROM t')).toEqual([{ n: 0 }]);
    await release('1');
    expect(existsSync(join(folder, 'data'))).toBe(false);
  });

  it('takes concurrent writes to one row', async () => {
    await run({ command: CREATE });
    await Promise.all(Array.from({ length: 20 }, () => run({ command: 'UPDATE t SET n = n + 1' })));
    expect(await rows('FROM t')).toEqual([{ n: 20 }]);
  });

  it('lets each step attach under the same name', async () => {
    const command = "ATTACH ':memory:' AS side";
    await run({ command });
    expect(await run({ command })).toMatchObject({ executed_commands: 1 });
  });
});

describe('a named database', () => {
  it('is a complete file when its task ends, and outlives the execution', async () => {
    await run({ command: CREATE, database: 'state/kept.duckdb' });
    await release('1');
    expect(readdirSync(join(folder, 'state'))).toEqual(['kept.duckdb']);
    copyFileSync(join(folder, 'state/kept.duckdb'), join(folder, 'copy.duckdb'));
    expect(await rows('FROM t', { database: 'copy.duckdb' })).toEqual([{ n: 0 }]);
  });

  it('is one database under two paths', async () => {
    await run({ command: CREATE, database: 'real.duckdb' });
    symlinkSync('real.duckdb', join(folder, 'link.duckdb'));
    const command = 'UPDATE t SET n = n + 1';
    await Promise.all(['real.duckdb', 'link.duckdb'].map((database) => run({ command, database })));
    expect(await rows('FROM t', { database: 'real.duckdb' })).toEqual([{ n: 2 }]);
  });

  it('ends with its task when in memory', async () => {
    await run({ command: CREATE, database: ':memory:' });
    await expect(rows('FROM t', { database: ':memory:' })).rejects.toThrow('does not exist');
  });

  it('is refused if it is no database', async () => {
    writeFileSync(join(folder, 'notes.duckdb'), 'plain text');
    await expect(rows('SELECT 1', { database: 'notes.duckdb' })).rejects.toThrow(
      /Cannot open .*notes\.duckdb/,
    );
  });
});

it('reads files from the working directory', async () => {
  writeFileSync(join(folder, 'input.csv'), 'n\n1\n');
  expect(await rows("FROM 'input.csv'")).toEqual([{ n: 1 }]);
});
