import { isUtf8 } from 'node:buffer';
import { FILE_START, PlaybookError, type Position } from '../diagnostic';
import { DOCUMENT_LIMITS, inMebibytes } from '../limits';

const NEWLINE = 0x0a;

/** The text of a file as editors save it: UTF-8 or UTF-16, with any BOM and any line ending. */
export function decodeText(content: Uint8Array | string): string {
  if (content.length > DOCUMENT_LIMITS.jsonBytes) {
    const limit = inMebibytes(DOCUMENT_LIMITS.jsonBytes);
    throw new PlaybookError(`the file is larger than the limit of ${limit}`, FILE_START);
  }
  const text = typeof content === 'string' ? content : decodeBytes(content);
  if (text.includes('\0')) {
    throw new PlaybookError(
      'the file holds NUL bytes, so it is binary or UTF-32; save it as UTF-8',
      FILE_START,
    );
  }
  return text.replace(/^\uFEFF+/, '').replace(/\r\n?/g, '\n');
}

function decodeBytes(bytes: Uint8Array): string {
  const utf16 = detectUtf16(bytes);
  if (utf16) return decodeUtf16(bytes, utf16);
  if (isUtf8(bytes)) return decodeUtf8(bytes);
  throw new PlaybookError(
    'the file is not UTF-8: it seems to use a legacy code page such as Windows-1252; save it as UTF-8',
    firstInvalidCharacter(bytes),
  );
}

function decodeUtf8({ buffer, byteOffset, length }: Uint8Array): string {
  return Buffer.from(buffer, byteOffset, length).toString();
}

/** Without a BOM, an ASCII first character gives the byte order away. */
function detectUtf16([first, second]: Uint8Array): 'utf-16le' | 'utf-16be' | undefined {
  if ((first === 0xff && second === 0xfe) || second === 0) return 'utf-16le';
  if ((first === 0xfe && second === 0xff) || first === 0) return 'utf-16be';
  return undefined;
}

function decodeUtf16(bytes: Uint8Array, encoding: string): string {
  try {
    return new TextDecoder(encoding, { fatal: true }).decode(bytes);
  } catch {
    throw new PlaybookError(
      'the file starts as UTF-16 but is cut short or damaged; save it as UTF-8',
      FILE_START,
    );
  }
}

function firstInvalidCharacter(bytes: Uint8Array): Position {
  for (let line = 1, start = 0; ; line += 1) {
    const end = bytes.indexOf(NEWLINE, start);
    const row = bytes.subarray(start, end < 0 ? undefined : end);
    if (!isUtf8(row)) return { line, column: decodeUtf8(row).indexOf('\uFFFD') + 1 };
    start = end + 1;
  }
}
