import { quoteText } from '../../sql/names';
import type { Source } from '../end';
import { readLines } from '../file/text';
import type { Row } from '../rows';
import { sourceQuery } from '../sql';
import { withScratchFile, withSession } from './database';
import { describe, toCell } from './types';

export const read: Source = (end, consume) =>
  withScratchFile('rows.jsonl', async (path) => {
    const query = sourceQuery(end, 'duckdb');
    const columns = await withSession(end, async (session) => {
      const described = await describe(session, query);
      const cells = described.map((column, at) => toCell(`#${at + 1}`, column));
      await session.run(
        `COPY (SELECT [${cells.join(', ')}] AS cells FROM (${query})) TO ${quoteText(path)} (FORMAT json)`,
      );
      return described;
    });
    return consume({
      columns,
      async *batches() {
        for await (const lines of readLines({ path, signal: end.signal })) {
          yield lines.map((line) => (JSON.parse(line) as { cells: Row }).cells);
        }
      },
    });
  });
