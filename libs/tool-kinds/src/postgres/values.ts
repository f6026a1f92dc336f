import { exactInteger, parseJson, stringifyJson, type Value } from '@noetl/template';
import { decimalValue, floatValue, isoTime, isoTimestamp } from '../sql/scalars';

/** How the values of a type are written as text, which is how all values travel. */
export interface PgType {
  readonly decode: (text: string) => Value;
  /** Present for an array. */
  readonly element?: PgType;
  readonly delimiter?: string;
}

export const TEXT: PgType = { decode: (text) => text };
const INTEGER: PgType = { decode: exactInteger };
const FLOAT: PgType = { decode: (text) => floatValue(Number(text)) };
const JSON_TYPE: PgType = { decode: parseJson };
const TIME: PgType = { decode: isoTime };
const TIMESTAMP: PgType = { decode: isoTimestamp };

/** By OID, which for a built-in type is the same on every server. */
export const BUILT_IN_TYPES: ReadonlyMap<number, PgType> = new Map([
  [16, { decode: (text) => text === 't' }], // boolean
  [17, { decode: byteaToBase64 }], // bytea
  [19, TEXT], // name
  [20, INTEGER], // bigint
  [21, INTEGER], // smallint
  [23, INTEGER], // integer
  [25, TEXT], // text
  [26, INTEGER], // oid
  [114, JSON_TYPE], // json
  [700, FLOAT], // real
  [701, FLOAT], // double precision
  [1042, TEXT], // character
  [1043, TEXT], // character varying
  [1082, TEXT], // date
  [1083, TIME], // time
  [1114, TIMESTAMP], // timestamp
  [1184, TIMESTAMP], // timestamptz
  [1186, TEXT], // interval
  [1266, TIME], // timetz
  [1700, { decode: decimalValue }], // numeric
  [2950, TEXT], // uuid
  [3802, JSON_TYPE], // jsonb
]);

export function arrayOf(element: PgType, delimiter: string): PgType {
  const item = new RegExp(String.raw`[{}]|"([^"\\]*(?:\\.[^"\\]*)*)"|[^{}"\u{${hex(delimiter)}}]+`, 'gsu');
  return { element, delimiter, decode: (text) => decodeArray(text, item, element) };
}

/** A list becomes an array where the server expects one, and JSON anywhere else, as a map does. */
export function encode(value: Value, type: PgType = TEXT): string | null {
  if (value === null) return null;
  if (Array.isArray(value) && type.element) return encodeArray(value, type);
  return typeof value === 'object' ? stringifyJson(value) : String(value);
}

function encodeArray(list: readonly Value[], type: PgType): string {
  const holdsJson = type.element === JSON_TYPE;
  const items = list.map((item) => {
    if (Array.isArray(item) && !holdsJson) return encodeArray(item, type);
    const text = holdsJson && item !== null ? stringifyJson(item) : encode(item);
    return text === null ? 'NULL' : `"${text.replace(/["\\]/g, '\\$&')}"`;
  });
  return `{${items.join(type.delimiter)}}`;
}

function decodeArray(text: string, item: RegExp, element: PgType): Value {
  const outermost: Value[] = [];
  const open = [outermost];
  // What comes before the first brace gives bounds, such as [0:2]=, which a list does not have.
  for (const [token, quoted] of text.slice(text.indexOf('{') + 1).matchAll(item)) {
    const list = open.at(-1);
    if (token === '{') {
      const inner: Value[] = [];
      list?.push(inner);
      open.push(inner);
    } else if (token === '}') {
      open.pop();
    } else {
      list?.push(token === 'NULL' ? null : element.decode(quoted?.replace(/\\(.)/gs, '$1') ?? token));
    }
  }
  return outermost;
}

function hex(character: string): string {
  return character.charCodeAt(0).toString(16);
}

function byteaToBase64(text: string): string {
  if (text.startsWith('\\x')) return Buffer.from(text.slice(2), 'hex').toString('base64');
  // A server set to `bytea_output = escape` writes \\ and octal \ooo.
  const bytes = text.replace(/\\(\\|\d{3})/g, (_escape, code: string) =>
    code === '\\' ? code : String.fromCharCode(parseInt(code, 8)),
  );
  return Buffer.from(bytes, 'latin1').toString('base64');
}
