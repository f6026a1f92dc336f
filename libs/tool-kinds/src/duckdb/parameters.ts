import { stringifyJson, type Value } from '@noetl/template';
import type { Placeholder } from '../sql/bind';

export const VALUE_TYPES = ['BOOLEAN', 'BIGINT', 'HUGEINT', 'DOUBLE', 'VARCHAR', 'JSON'] as const;

export type ValueType = (typeof VALUE_TYPES)[number];

/** The column type that holds a value exactly. Any holds a null. */
export function typeOf(value: Value): ValueType | undefined {
  if (value === null) return undefined;
  if (typeof value === 'boolean') return 'BOOLEAN';
  if (typeof value === 'number') return Number.isSafeInteger(value) ? 'BIGINT' : 'DOUBLE';
  if (typeof value === 'bigint') return BigInt.asIntN(128, value) === value ? 'HUGEINT' : 'VARCHAR';
  return typeof value === 'string' ? 'VARCHAR' : 'JSON';
}

/** The type that holds the values of both. BIGINT is only given to integers that a DOUBLE holds too. */
export function commonType(a: ValueType | undefined, b: ValueType | undefined): ValueType | undefined {
  if (a === undefined || b === undefined || a === b) return a ?? b;
  const other = a === 'BIGINT' ? b : b === 'BIGINT' ? a : undefined;
  return other === 'HUGEINT' || other === 'DOUBLE' ? other : 'VARCHAR';
}

/** Lists and maps travel as JSON, which DuckDB casts to the column's list, struct, map or text. */
export const columnPlaceholder: Placeholder = (position, value) =>
  typeOf(value) === 'JSON' ? `($${position}::JSON)` : `$${position}`;

/** In the user's SQL there is no column to go by, so a list of like scalars is made a DuckDB list. */
export const scriptPlaceholder: Placeholder = (position, value) => {
  const type = Array.isArray(value) ? elementType(value) : undefined;
  return type ? `($${position}::JSON::${type}[])` : columnPlaceholder(position, value);
};

export function encode(value: Value): null | boolean | number | bigint | string {
  if (value !== null && typeof value === 'object') return stringifyJson(value);
  if (typeof value === 'bigint' && typeOf(value) === 'VARCHAR') return String(value);
  return value;
}

/** Undefined where the items have no one scalar type. A list with no values gets DuckDB's type for NULL. */
function elementType(list: readonly Value[]): string | undefined {
  const type = list.map(typeOf).reduce(commonType, undefined);
  if (type === undefined) return '"NULL"';
  const mixed = type === 'VARCHAR' && list.some((item) => item !== null && typeof item !== 'string');
  return mixed || type === 'JSON' ? undefined : type;
}
