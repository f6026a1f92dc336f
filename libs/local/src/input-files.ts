import { PlaybookError, readData } from '@noetl/dsl';
import type { Value } from '@noetl/template';
import { readFileSync } from 'node:fs';

/** A file or setting that the user gave and that cannot be used. The message says which, and why. */
export class InputError extends Error {
  override readonly name = 'InputError';
}

const REASONS: Readonly<Record<string, string>> = {
  ENOENT: 'there is no such file',
  EISDIR: 'it is a folder',
  EACCES: 'permission denied',
};

export function readInputFile(file: string): Buffer {
  try {
    return readFileSync(file);
  } catch (error) {
    const { code = '', message } = error as NodeJS.ErrnoException;
    throw new InputError(`cannot read ${file}: ${REASONS[code] ?? message}`);
  }
}

/** Reads a JSON or YAML file. */
export function readDataFile(file: string, warn: (message: string) => void = () => undefined): Value {
  try {
    const { value, warnings } = readData(readInputFile(file));
    for (const { line, column, message } of warnings) warn(`${file}:${line}:${column}: ${message}`);
    return value;
  } catch (error) {
    if (!(error instanceof PlaybookError)) throw error;
    throw new InputError(`${file}:${error.at.line}:${error.at.column}: ${error.message}`);
  }
}
