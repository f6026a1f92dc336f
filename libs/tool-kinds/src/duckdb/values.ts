import * as duck from '@duckdb/node-api';
import { exactInteger, stringifyJson, tryParseJson, type Value } from '@noetl/template';
import { toMap } from '../sql/result';
import { decimalValue, floatValue, isoTime, isoTimestamp } from '../sql/scalars';

const { DuckDBTypeId: TypeId } = duck;
const FLOAT_PRECISIONS = [6, 7, 8, 9];

/** A cell as a playbook value, by the same rules as for Postgres. */
export function decode(value: duck.DuckDBValue, type: duck.DuckDBType | undefined): Value {
  if (value === null || typeof value === 'boolean') return value;
  if (typeof value === 'bigint') return exactInteger(value);
  if (typeof value === 'number')
    return floatValue(type?.typeId === TypeId.FLOAT ? shortestFloat(value) : value);
  if (typeof value === 'string') return type?.alias === 'JSON' ? jsonValue(value) : value;
  if (value instanceof duck.DuckDBDecimalValue) return decimalValue(value.toString());
  if ('bytes' in value) return Buffer.from(value.bytes).toString('base64');
  const nested = decodeNested(value, type);
  return nested === undefined ? asText(value) : nested;
}

function decodeNested(value: object, type: duck.DuckDBType | undefined): Value | undefined {
  const inner = type && 'valueType' in type ? type.valueType : undefined;
  if (value instanceof duck.DuckDBListValue || value instanceof duck.DuckDBArrayValue) {
    return value.items.map((item) => decode(item, inner));
  }
  if (value instanceof duck.DuckDBStructValue) {
    const struct = type?.typeId === TypeId.STRUCT ? type : undefined;
    const fields = Object.entries(value.entries).map(([name, item]) =>
      decode(item, struct?.typeForEntry(name)),
    );
    return toMap(Object.keys(value.entries), fields);
  }
  if (value instanceof duck.DuckDBMapValue) {
    const keys = value.entries.map(({ key }) => decode(key, undefined));
    const items = value.entries.map((entry) => decode(entry.value, inner));
    return toMap(
      keys.map((key) => (typeof key === 'string' ? key : stringifyJson(key))),
      items,
    );
  }
  if (value instanceof duck.DuckDBUnionValue) {
    return decode(value.value, type?.typeId === TypeId.UNION ? type.memberTypeForTag(value.tag) : undefined);
  }
  return value instanceof duck.DuckDBVariantValue ? decode(value.value, value.type) : undefined;
}

function asText(value: Extract<duck.DuckDBValue, object>): string {
  if ('isFinite' in value && !value.isFinite) {
    // A date or timestamp has one field: its distance from 1970, in its own unit.
    return Number(Object.values(value)[0]) > 0 ? 'infinity' : '-infinity';
  }
  if (value instanceof duck.DuckDBTimestampTZValue) {
    // Its own text is in the time zone of this process.
    return isoTimestamp(`${duck.timestampValue(value.micros).toString()}+00`);
  }
  const text = value.toString();
  const isTime = [duck.DuckDBTimeValue, duck.DuckDBTimeNSValue, duck.DuckDBTimeTZValue].some(
    (time) => value instanceof time,
  );
  return isTime ? isoTime(text) : isoTimestamp(text);
}

/** DuckDB's JSON may hold NaN, which ours may not; such a document stays text. */
function jsonValue(text: string): Value {
  const value = tryParseJson(text);
  return value === undefined ? text : value;
}

/** A 32-bit 1.1 widens to 1.100000023841858; this finds 1.1 again. */
function shortestFloat(widened: number): number {
  const candidates = FLOAT_PRECISIONS.map((digits) => Number(widened.toPrecision(digits)));
  return candidates.find((candidate) => Math.fround(candidate) === widened) ?? widened;
}
