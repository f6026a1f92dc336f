import type { ExecutionTable } from '@noetl/db';

type Relative = Pick<ExecutionTable, 'execution_id' | 'parent_execution_id'>;

/** The order of ids will not do: a child may have got its id from an owner whose clock is behind. */
export function parentsFirst<Row extends Relative>(rows: readonly Row[]): Row[] {
  const byId = new Map(rows.map((row) => [row.execution_id, row]));
  const ordered = new Set<Row>();
  const add = (row: Row | undefined): void => {
    if (!row || ordered.has(row)) return;
    add(byId.get(row.parent_execution_id ?? ''));
    ordered.add(row);
  };
  rows.forEach(add);
  return [...ordered];
}
