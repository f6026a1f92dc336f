import { createReadStream } from 'node:fs';
import { TextDecoder } from 'node:util';
import { ToolError } from '@noetl/runner';
import { optionalText, requiredText, type End } from '../end';

const LINE_BREAK = /\r\n?|\n/g;

export interface TextFile {
  readonly path: string;
  /** For a file that does not mark its own. */
  readonly encoding?: string;
  readonly signal: AbortSignal;
}

export function textFileOf(end: End): TextFile {
  return { path: requiredText(end, 'path'), encoding: optionalText(end, 'encoding'), signal: end.signal };
}

export function faultAt({ path }: TextFile, line: number, cause: string): ToolError {
  return new ToolError(`${path}, line ${line}: ${cause}`, { kind: 'parse', code: 'BAD_FILE' });
}

export function fileFailure(error: unknown, context: string): unknown {
  if (error instanceof ToolError) return error;
  const { message, code } = error as NodeJS.ErrnoException;
  return new ToolError(`${context}: ${message}`, { code, kind: code === 'ENOENT' ? 'not_found' : 'unknown' });
}

export function countLines(text: string): number {
  return text.match(LINE_BREAK)?.length ?? 0;
}

/** What a file's first bytes mark: a byte-order mark, or the zero byte that UTF-16 gives a Latin letter. */
export function encodingOf([first, second, third]: Buffer, unmarked = 'utf-8'): string {
  if (first === 0xef && second === 0xbb && third === 0xbf) return 'utf-8';
  if ((first === 0xff && second === 0xfe) || second === 0) return 'utf-16le';
  return (first === 0xfe && second === 0xff) || first === 0 ? 'utf-16be' : unmarked;
}

/** A file's text, piece by piece. Bytes that are not text in its encoding are an error, never a stand-in. */
export async function* readText(file: TextFile): AsyncGenerator<string> {
  let decoders: Record<'strict' | 'lenient', TextDecoder> | undefined;
  let line = 1;
  let endsInReturn = false;
  const decode = (bytes?: Buffer): string => {
    if (!decoders) return '';
    const options = { stream: bytes !== undefined };
    // Only the lenient decoder shows where the fault is.
    const text = decoders.lenient.decode(bytes, options);
    const lineAt = (index: number): number =>
      line + countLines(text.slice(endsInReturn && text.startsWith('\n') ? 1 : 0, index));
    try {
      decoders.strict.decode(bytes, options);
    } catch {
      const cause = `the text is not valid ${decoders.strict.encoding}; set encoding to its code page, such as windows-1252`;
      throw faultAt(file, lineAt(text.indexOf('\ufffd')), cause);
    }
    if (text.includes('\0'))
      throw faultAt(file, lineAt(text.indexOf('\0')), 'a NUL character; this is not text in UTF-8 or UTF-16');
    line = lineAt(text.length);
    endsInReturn = text.endsWith('\r');
    return text;
  };

  try {
    for await (const bytes of createReadStream(file.path, { signal: file.signal }) as AsyncIterable<Buffer>) {
      const encoding = encodingOf(bytes, file.encoding);
      decoders ??= { strict: new TextDecoder(encoding, { fatal: true }), lenient: new TextDecoder(encoding) };
      yield decode(bytes);
    }
  } catch (error) {
    throw fileFailure(error, `Cannot read ${file.path}`);
  }
  yield decode();
}

/** A file's lines, in batches. */
export async function* readLines(file: TextFile): AsyncGenerator<string[]> {
  let unfinished = '';
  for await (const text of readText(file)) {
    const lines = text.split('\n');
    lines[0] = unfinished + lines[0];
    unfinished = lines.pop() ?? '';
    yield lines;
  }
  if (unfinished !== '') yield [unfinished];
}
