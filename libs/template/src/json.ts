import { beyondLimit, LIMITS } from './limits';
import { exactInteger, type Value } from './value';

// The built-in JSON functions have no hook for a number's digits, so a big integer passes
// through them as a string behind a tag that no document can guess.
const BIG_TAG = `big${Math.random().toString(36).slice(2)}${Math.random().toString(36).slice(2)}:`;
const TAGGED = new RegExp(`"${BIG_TAG}(-?\\d+)"`, 'g');
const MAY_HOLD_BIG_INTEGER = /(?:^|[\s:,[-])\d{16}/;
// Matching a whole string instead would overflow the stack on one with millions of escapes.
const ESCAPE_QUOTE_OR_NUMBER = /\\.|"|-?\d[\d.eE+-]*/g;
const LONG_INTEGER = /^-?\d{16,}$/;

/** `JSON.parse` that keeps every integer exact. Throws `SyntaxError`. */
export function parseJson(text: string): Value {
  const approximate = JSON.parse(text) as Value;
  if (!MAY_HOLD_BIG_INTEGER.test(text)) return approximate;
  let inString = false;
  const tagged = text.replace(ESCAPE_QUOTE_OR_NUMBER, (token) => {
    if (token === '"') inString = !inString;
    return inString ? token : tagLongInteger(token);
  });
  return JSON.parse(tagged, (_key, value: unknown) =>
    typeof value === 'string' && value.startsWith(BIG_TAG)
      ? exactInteger(value.slice(BIG_TAG.length))
      : value,
  ) as Value;
}

function tagLongInteger(token: string): string {
  if (!LONG_INTEGER.test(token)) return token;
  if (token.replace('-', '').length > LIMITS.integerDigits) {
    throw new SyntaxError(beyondLimit('an integer', LIMITS.integerDigits, 'digits'));
  }
  return `"${BIG_TAG}${token}"`;
}

/** The value of a JSON text, or undefined if the text is not JSON. */
export function tryParseJson(text: string): Value | undefined {
  try {
    return parseJson(text);
  } catch {
    return undefined;
  }
}

/** `JSON.stringify` that writes a `bigint` as its digits. */
export function stringifyJson(value: unknown, indent?: number): string {
  try {
    return JSON.stringify(value, null, indent);
  } catch {
    const tag = (_key: string, item: unknown): unknown =>
      typeof item === 'bigint' ? `${BIG_TAG}${item}` : item;
    return JSON.stringify(value, tag, indent).replace(TAGGED, '$1');
  }
}
