import { setOwn, type ValueMap } from '@noetl/template';
import { invalidInput } from './invalid-input';
import { textOf } from './url';

const HEADER_NAME = /^[\w!#$%&'*+.^`|~-]+$/;
const CONTROL_CHARACTER = /[^\t\x20-\x7e\x80-\uffff]/;
const NOT_ASCII = /[\x80-\uffff]/;

/** The client frames the body itself; a copied value would contradict it. */
const FRAMING_HEADERS = new Set(['content-length', 'transfer-encoding']);

/** Headers by their lower-case names. */
export type HeaderMap = Record<string, string>;

export function readHeaders(written: ValueMap): HeaderMap {
  const headers: HeaderMap = {};
  for (const [name, value] of Object.entries(written)) {
    if (!HEADER_NAME.test(name)) {
      throw invalidInput(
        "A header's name is empty, or holds a space, a colon, a line break or a like character",
      );
    }
    const key = name.toLowerCase();
    if (value === null || FRAMING_HEADERS.has(key)) continue;

    const text = (Array.isArray(value) ? value.map(textOf).join(', ') : textOf(value)).trim();
    if (CONTROL_CHARACTER.test(text)) {
      throw invalidInput(`The value of the header "${name}" holds a line break or another control character`);
    }
    // Each character of a header is written as one byte, so other text is first turned into its UTF-8 bytes.
    setOwn(headers, key, NOT_ASCII.test(text) ? Buffer.from(text).toString('latin1') : text);
  }
  return headers;
}
