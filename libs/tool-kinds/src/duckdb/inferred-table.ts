import { ownValue } from '@noetl/template';
import { quoteName, quoteText, tableParts } from '../sql/names';
import { columnsOf, nameList, type TableWrite } from '../sql/table-write';
import { commonType, typeOf, VALUE_TYPES, type ValueType } from './parameters';
import type { Session } from './session';

/** The comment on a table whose columns we chose, and so may change. A user's table is never altered. */
const INFERRED = 'Columns inferred by NoETL';
const FIND_INFERRED = `SELECT 1 FROM duckdb_tables()
  WHERE lower(schema_name) = lower($1) AND lower(table_name) = lower($2) AND comment = $3`;

export interface ExistingTable {
  readonly inferred: boolean;
  readonly primaryKey: string[];
  /** By the column's name in lower case, as DuckDB ignores case. */
  readonly types: ReadonlyMap<string, string>;
}

export async function findTable(session: Session, table: string): Promise<ExistingTable | undefined> {
  const columns = await session.run(`SELECT name, type, pk FROM pragma_table_info(${quoteText(table)})`).then(
    ({ rows }) => rows as [name: string, type: string, inKey: boolean][],
    (error: Error) => (error.message.startsWith('Catalog Error') ? undefined : Promise.reject(error)),
  );
  if (!columns) return undefined;
  const [name = '', schema = 'main'] = tableParts(table).reverse();
  const marked = await session.run(FIND_INFERRED, [schema, name, INFERRED]);
  return {
    inferred: marked.count > 0,
    primaryKey: columns.filter(([, , inKey]) => inKey).map(([name]) => name),
    types: new Map(columns.map(([name, type]) => [name.toLowerCase(), type])),
  };
}

export async function createTable(session: Session, write: TableWrite): Promise<void> {
  const columns = neededTypes(write).map(([name, type = 'VARCHAR']) => `${quoteName(name)} ${type}`);
  const key = write.keys.length > 0 ? [`PRIMARY KEY (${nameList(write.keys)})`] : [];
  await session.run(`CREATE TABLE ${write.table} (${[...columns, ...key].join(', ')})`);
  await session.run(`COMMENT ON TABLE ${write.table} IS ${quoteText(INFERRED)}`);
}

/** Adds and widens columns, so that a loop whose first item has 20 does not round a later 20.5. */
export async function growTable(session: Session, write: TableWrite, existing: ExistingTable): Promise<void> {
  const alter = `ALTER TABLE ${write.table}`;
  for (const [name, needed] of neededTypes(write)) {
    const column = quoteName(name);
    const declared = existing.types.get(name.toLowerCase());
    // A type that we never infer is one that the user has chosen since.
    const current = VALUE_TYPES.find((type) => type === declared);
    if (!declared) {
      await session.run(`${alter} ADD COLUMN ${column} ${needed ?? 'VARCHAR'}`);
    } else if (current && needed && needed !== current) {
      const filled = await session.run(`SELECT 1 FROM ${write.table} WHERE ${column} IS NOT NULL LIMIT 1`);
      const type = filled.count > 0 ? commonType(current, needed) : needed;
      if (type !== current) await session.run(`${alter} ALTER COLUMN ${column} TYPE ${type}`);
    }
  }
}

function neededTypes({ rows }: TableWrite): [name: string, type: ValueType | undefined][] {
  return columnsOf(rows).map((name) => [
    name,
    rows.map((row) => typeOf(ownValue(row, name) ?? null)).reduce(commonType, undefined),
  ]);
}
