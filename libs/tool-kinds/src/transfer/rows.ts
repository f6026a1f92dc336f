import { ToolError } from '@noetl/runner';

export type ColumnType =
  | 'text'
  | 'integer'
  | 'decimal'
  | 'float'
  | 'boolean'
  | 'json'
  | 'bytes'
  | 'date'
  | 'time'
  | 'timestamp'
  | 'timestamptz';

export interface Column {
  readonly name: string;
  readonly type: ColumnType;
  /** Those of a decimal, where the source declares them. */
  readonly digits?: { readonly precision: number; readonly scale: number };
}

/**
 * Values travel as text, so that no digit is lost on the way: booleans as `true` and `false`, dates
 * and times in ISO form, and bytes as `\x` and hex digits.
 */
export type Cell = string | null;
export type Row = Cell[];

/** For each column, the type that the target will store it as, where that is known. */
export type WantedTypes = readonly (ColumnType | undefined)[];

/** Rows that can be read once, in one of two ways. The source reads on only as they are taken. */
export interface RowStream {
  readonly columns: readonly Column[];
  batches(wanted?: WantedTypes): AsyncIterable<Row[]>;
  /** The rows in the text format of Postgres's COPY, if the source has them so. */
  copyText?(): AsyncIterable<Buffer>;
}

export const BATCH_ROWS = 1000;

/** The same rows in batches of a given size. */
export async function* inChunks(batches: AsyncIterable<Row[]>, size: number): AsyncGenerator<Row[]> {
  let chunk: Row[] = [];
  for await (const batch of batches) {
    for (const row of batch) {
      if (chunk.push(row) < size) continue;
      yield chunk;
      chunk = [];
    }
  }
  if (chunk.length > 0) yield chunk;
}

export function namesOf(columns: readonly Column[]): string[] {
  return columns.map(({ name }) => name);
}

/** The column of just this name, or else the only one that differs from it in case alone. */
export function findColumn<T extends { readonly name: string }>(
  columns: readonly T[],
  name: string,
  owner: string,
): T {
  const alike = columns.filter((column) => column.name.toLowerCase() === name.toLowerCase());
  const found = alike.length === 1 ? alike[0] : alike.find((column) => column.name === name);
  if (found) return found;
  const names = columns.map((column) => column.name).join(', ');
  throw new ToolError(`${owner} has no column "${name}"; it has: ${names}`, { kind: 'schema' });
}

export function refuseRepeatedNames(columns: readonly Column[]): void {
  const repeated = namesOf(columns).find((name, at, names) => names.indexOf(name) !== at);
  if (repeated !== undefined)
    throw new ToolError(`The source has two columns named "${repeated}"`, { kind: 'schema' });
}
