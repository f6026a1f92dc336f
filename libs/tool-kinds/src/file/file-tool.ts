import { mkdir } from 'node:fs/promises';
import { dirname, resolve } from 'node:path';
import { ToolError, type Tool, type ToolCall, type ToolHost } from '@noetl/runner';
import type { Value } from '@noetl/template';
import { appendedText, fileText, formatOf, type Format } from './formats';
import { appendToFile, replaceFile } from './write';

export class FileTool implements Tool {
  /** For each file being written, the end of its queue of writes. */
  readonly #queues = new Map<string, Promise<unknown>>();

  constructor(private readonly host: ToolHost) {}

  async run(call: ToolCall): Promise<Value> {
    const path = resolve(this.host.workingDirectory, readPath(call));
    const format = (call.input['format'] as Format | undefined) ?? formatOf(path);
    const value = [call.sink?.row, call.input['data'], call.sink?.result].find(
      (given) => given !== undefined,
    );
    if (value === undefined) throw new ToolError('A file task needs data, the value to write');

    try {
      const text = await this.#inTurn(path, async () => {
        call.signal.throwIfAborted();
        await mkdir(dirname(path), { recursive: true });
        if (call.input['mode'] === 'append') {
          return appendToFile(path, (existing) => appendedText(value, format, existing));
        }
        const whole = fileText(value, format);
        await replaceFile(path, whole);
        return whole;
      });
      return { path, format, bytes: Buffer.byteLength(text) };
    } catch (error) {
      call.signal.throwIfAborted();
      const { message, code } = error as NodeJS.ErrnoException;
      throw new ToolError(`Cannot write ${path}: ${message}`, { code, cause: error });
    }
  }

  async close(): Promise<void> {
    await Promise.allSettled(this.#queues.values());
  }

  async #inTurn<T>(path: string, write: () => Promise<T>): Promise<T> {
    const turn = (this.#queues.get(path) ?? Promise.resolve()).then(write, write);
    this.#queues.set(path, turn);
    try {
      return await turn;
    } finally {
      if (this.#queues.get(path) === turn) this.#queues.delete(path);
    }
  }
}

function readPath(call: ToolCall): string {
  const { path } = call.input;
  if (typeof path !== 'string' || path === '' || path.endsWith('/'))
    throw new ToolError('path must name a file');
  if (/^[a-z][a-z\d+]+:\/\//i.test(path)) throw new ToolError('path must be a local file, not a URL');
  return path;
}
