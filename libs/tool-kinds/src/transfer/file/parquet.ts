import { existsSync } from 'node:fs';
import { access } from 'node:fs/promises';
import { IN_MEMORY } from '../../duckdb/database';
import { quoteText } from '../../sql/names';
import { withScratchFile, withSession } from '../duckdb/database';
import { read as readDuckDb } from '../duckdb/source';
import { writeTable } from '../duckdb/target';
import { requiredText, type Source, type Target } from '../end';
import { replaceWith } from './draft';

const TABLE = '"rows"';

export const read: Source = async (end, consume) => {
  const path = requiredText(end, 'path');
  await access(path);
  return readDuckDb({ ...end, fields: { ...end.fields, database: IN_MEMORY, query: rowsOf(path) } }, consume);
};

/** A Parquet file cannot grow, so it is written anew from a database on disk that holds the old rows too. */
export const write: Target = (end, rows) =>
  withScratchFile('parquet.duckdb', (database) =>
    withSession({ ...end, fields: { ...end.fields, database } }, async (session) => {
      const path = requiredText(end, 'path');
      if (end.mode !== 'replace' && existsSync(path))
        await session.run(`CREATE TABLE ${TABLE} AS ${rowsOf(path)}`);
      const count = await writeTable(session, end, TABLE, rows);
      await replaceWith(path, (draft) =>
        session.run(`COPY ${TABLE} TO ${quoteText(draft)} (FORMAT parquet)`),
      );
      return count;
    }),
  );

/** DuckDB would read `*` in a path as a pattern, and a folder such as `year=2026` as a column. */
function rowsOf(path: string): string {
  return `SELECT * FROM read_parquet(${quoteText(path.replace(/[*?[]/g, '[$&]'))}, hive_partitioning = false)`;
}
