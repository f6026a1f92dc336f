import type { Session } from '../../duckdb/session';
import type { Column, ColumnType } from '../rows';

const MAX_PRECISION = 38;

const TYPES: readonly (readonly [RegExp, ColumnType])[] = [
  [/^JSON$|\]$|^(?:STRUCT|MAP|UNION)\(/, 'json'],
  [/^(?:U?(?:TINYINT|SMALLINT|INTEGER)|BIGINT)$/, 'integer'],
  [/^(?:DECIMAL|U?HUGEINT|UBIGINT)/, 'decimal'],
  [/^(?:FLOAT|DOUBLE)$/, 'float'],
  [/^BOOLEAN$/, 'boolean'],
  [/^BLOB$/, 'bytes'],
  [/^DATE$/, 'date'],
  [/^TIME$/, 'time'],
  [/^TIMESTAMP WITH TIME ZONE$/, 'timestamptz'],
  [/^TIMESTAMP/, 'timestamp'],
];

const DECLARATIONS: Readonly<Record<ColumnType, string>> = {
  text: 'VARCHAR',
  integer: 'BIGINT',
  // Without known digits, only text is sure to hold a decimal exactly.
  decimal: 'VARCHAR',
  float: 'DOUBLE',
  boolean: 'BOOLEAN',
  json: 'JSON',
  bytes: 'BLOB',
  date: 'DATE',
  time: 'TIME',
  timestamp: 'TIMESTAMP',
  timestamptz: 'TIMESTAMPTZ',
};

export interface DuckDbColumn extends Column {
  /** The type as DuckDB writes it. */
  readonly declaration: string;
}

export async function describe(session: Session, query: string): Promise<DuckDbColumn[]> {
  const { rows } = await session.run(`DESCRIBE SELECT * FROM (${query})`);
  return (rows as [string, string][]).map(([name, declaration]) => {
    const type = TYPES.find(([pattern]) => pattern.test(declaration))?.[1] ?? 'text';
    const [, precision, scale] = /^DECIMAL\((\d+),(\d+)\)$/.exec(declaration) ?? [];
    const digits = precision ? { precision: Number(precision), scale: Number(scale) } : undefined;
    return { name, type, declaration, digits };
  });
}

/** The type of a new column that holds a source's values. */
export function declarationOf({ type, digits }: Column): string {
  const fits = digits && digits.precision <= MAX_PRECISION && digits.scale <= digits.precision;
  return fits ? `DECIMAL(${digits.precision}, ${digits.scale})` : DECLARATIONS[type];
}

/** SQL that turns a column's value into a cell. */
export function toCell(value: string, { type, declaration }: DuckDbColumn): string {
  if (type === 'bytes') return `'\\x' || lower(hex(${value}))`;
  // Given JSON, to_json would round its long numbers.
  if (type === 'json' && declaration !== 'JSON') return `to_json(${value})::VARCHAR`;
  if (type !== 'timestamp' && type !== 'timestamptz') return `${value}::VARCHAR`;
  return `regexp_replace(regexp_replace(${value}::VARCHAR, ' (\\d)', 'T\\1'), '\\+00$', '+00:00')`;
}

/** SQL that turns a cell into a column's value. */
export function fromCell(cell: string, { type, declaration }: DuckDbColumn): string {
  if (type === 'bytes') return `CASE WHEN ${cell} ^@ '\\x' THEN unhex(${cell}[3:]) ELSE encode(${cell}) END`;
  if (type === 'json') return `${cell}::JSON::${declaration}`;
  if (type !== 'integer') return `${cell}::${declaration}`;
  // DuckDB would round it without a word.
  const refusal = `error(${cell} || ' is not a whole number')`;
  return `CASE WHEN regexp_matches(${cell}, '\\.\\d*[1-9]') THEN ${refusal} ELSE ${cell}::${declaration} END`;
}
