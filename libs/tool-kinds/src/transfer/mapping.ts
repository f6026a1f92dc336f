import { ToolError } from '@noetl/runner';
import { isMap, type Value } from '@noetl/template';
import { findColumn, type RowStream } from './rows';

/** For each column of the target, the source's field that fills it. */
export type Mapping = ReadonlyMap<string, string>;

export function readMapping(written: Value | undefined): Mapping | undefined {
  if (!isMap(written) || Object.keys(written).length === 0) return undefined;
  return new Map(
    Object.entries(written).map(([column, field]) => {
      if (typeof field === 'string') return [column, field];
      throw new ToolError(`mapping.${column} must name a field of the source`);
    }),
  );
}

export function mapRows(rows: RowStream, mapping: Mapping): RowStream {
  const picks = [...mapping].map(([name, field]) => {
    const column = findColumn(rows.columns, field, 'The source');
    return { column: { ...column, name }, at: rows.columns.indexOf(column) };
  });
  return {
    columns: picks.map(({ column }) => column),
    async *batches(wanted = []) {
      const wantedOfSource = rows.columns.map((_, at) => wanted[picks.findIndex((pick) => pick.at === at)]);
      for await (const batch of rows.batches(wantedOfSource)) {
        yield batch.map((row) => picks.map(({ at }) => row[at] ?? null));
      }
    },
  };
}
