import { foldName } from '../../snowflake/account';
import { cellText, type ResultColumn } from '../../snowflake/values';
import type { Source } from '../end';
import type { Cell } from '../rows';
import { sourceQuery } from '../sql';
import { clientFor, columnOf } from './connection';

export const read: Source = async (end, consume) => {
  const client = clientFor(end);
  const result = await client.run(sourceQuery(end, 'snowflake', foldName));
  const { rowType } = result.resultSetMetaData;
  return consume({
    columns: rowType.map(columnOf),
    async *batches() {
      for await (const partition of client.partitions(result)) {
        yield partition.map((cells) => rowType.map((column, at) => cellOf(cells[at] ?? null, column)));
      }
    },
  });
};

function cellOf(cell: Cell, column: ResultColumn): Cell {
  if (cell === null) return null;
  return column.type.toLowerCase() === 'binary' ? `\\x${cell.toLowerCase()}` : cellText(cell, column);
}
