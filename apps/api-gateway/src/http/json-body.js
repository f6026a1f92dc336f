import { parseJson } from '@noetl/template';
import { isUtf8 } from 'node:buffer';
import { MalformedRequest } from './malformed-request';
const MAX_DEPTH = 100;
const [QUOTE, BACKSLASH, OPEN_LIST, CLOSE_LIST, OPEN_MAP, CLOSE_MAP] = Buffer.from('"\\[]{}');
/** Keeps every integer exact. An empty body gives undefined. */
export function parseBody(bytes) {
  if (!isUtf8(bytes)) throw malformed('json_invalid', 'the body is not UTF-8 text');
  if (nestsTooDeeply(bytes))
    throw malformed('too_deep', `the body is nested more than ${MAX_DEPTH} levels deep`);
  const text = new TextDecoder().decode(bytes);
  if (text.trim() === '') return undefined;
  try {
    return parseJson(text);
  } catch (error) {
    throw error instanceof SyntaxError ? malformed('json_invalid', explain(error)) : error;
  }
}
/** Checked before parsing, as whatever walks the value afterwards does so by recursion. */
function nestsTooDeeply(bytes) {
  let depth = 0;
  let isInString = false;
  for (let index = 0; index < bytes.length && depth <= MAX_DEPTH; index += 1) {
    const byte = bytes[index];
    if (byte === QUOTE) isInString = !isInString;
    else if (isInString) index += byte === BACKSLASH ? 1 : 0;
    else if (byte === OPEN_LIST || byte === OPEN_MAP) depth += 1;
    else if (byte === CLOSE_LIST || byte === CLOSE_MAP) depth -= 1;
  }
  return depth > MAX_DEPTH;
}
/** The messages of `JSON.parse` may quote the body, so only their position is taken. */
function explain({ message }) {
  if (!message.includes('JSON')) return message;
  const [position = ''] = / at position \d+(?=$| \(line)/.exec(message) ?? [];
  return `the body is not valid JSON${position}`;
}
function malformed(type, msg) {
  return new MalformedRequest([{ loc: ['body'], msg, type }]);
}
