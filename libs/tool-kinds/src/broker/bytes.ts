import { ToolError } from '@noetl/runner';
import { stringifyJson, tryParseJson, type Value } from '@noetl/template';
import { isUtf8 } from 'node:buffer';

/** `auto` parses only JSON maps and lists, and `json` any JSON. Both leave other text as it is. */
export type Encoding = 'auto' | 'json' | 'text' | 'base64';

export function toBytes(value: Value): Buffer {
  return Buffer.from(typeof value === 'string' ? value : stringifyJson(value));
}

export function fromBytes(data: Uint8Array, encoding: Encoding): Value {
  const bytes = Buffer.from(data.buffer, data.byteOffset, data.byteLength);
  if (encoding === 'base64') return bytes.toString('base64');
  if (!isUtf8(bytes))
    throw new ToolError('The value is not UTF-8 text; read it with `encoding: base64`', { kind: 'parse' });

  const text = bytes.toString();
  const mayBeJson = encoding === 'json' || (encoding === 'auto' && /^\s*[[{]/.test(text));
  const parsed = mayBeJson ? tryParseJson(text) : undefined;
  return parsed === undefined ? text : parsed;
}
