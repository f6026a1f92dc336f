import { randomUUID } from 'node:crypto';
import { createReadStream, existsSync } from 'node:fs';
import {
  appendFile,
  chmod,
  mkdir,
  open,
  realpath,
  rename,
  rm,
  stat,
  truncate,
  writeFile,
} from 'node:fs/promises';
import { dirname, join } from 'node:path';
import { Semaphore, ToolError } from '@noetl/runner';
import { requiredText, type End } from '../end';
import type { Row } from '../rows';
import { encodingOf } from './text';

const turns = new Map<string, Semaphore>();

/** Transfers to one file take turns, as those of a parallel loop would otherwise lose each other's rows. */
export async function inTurn<T>(path: string, signal: AbortSignal, work: () => Promise<T>): Promise<T> {
  const turn = turns.get(path) ?? new Semaphore(1);
  turns.set(path, turn);
  await turn.acquire(signal);
  try {
    return await work();
  } finally {
    turn.release();
    if (turn.demand === 0) turns.delete(path);
  }
}

/** Has a draft written beside a file, which it replaces only once it is whole. Links and permissions are kept. */
export function replaceWith(path: string, write: (draft: string) => Promise<unknown>): Promise<void> {
  return withDraft(path, async (draft, target) => {
    await write(draft);
    if (existsSync(target)) await chmod(draft, (await stat(target)).mode);
    await rename(draft, target);
  });
}

/** Whether the rows go after what a file already holds. */
export async function isAppending(end: End): Promise<boolean> {
  const path = requiredText(end, 'path');
  if (end.mode === 'upsert') throw new ToolError('Of the file formats, only Parquet takes mode: upsert');
  return end.mode === 'append' && existsSync(path) && (await stat(path)).size > 0;
}

/** Writes a line for each row, all or none, after `header` if the file is new. Gives the number of rows. */
export async function writeLines(
  end: End,
  header: string,
  batches: AsyncIterable<Row[]>,
  lineOf: (row: Row) => string,
): Promise<number> {
  const path = requiredText(end, 'path');
  const appending = await isAppending(end);
  let count = 0;
  async function* text(): AsyncGenerator<string> {
    yield appending ? await missingLineBreak(path) : header;
    for await (const batch of batches) {
      count += batch.length;
      yield batch.map((row) => `${lineOf(row)}\n`).join('');
    }
  }
  const write = (draft: string): Promise<void> =>
    writeFile(draft, text(), { signal: end.signal, flush: true });
  await (appending ? appendWith(path, write) : replaceWith(path, write));
  return count;
}

function appendWith(path: string, write: (draft: string) => Promise<void>): Promise<void> {
  return withDraft(path, async (draft) => {
    await write(draft);
    const { size } = await stat(path);
    try {
      for await (const chunk of createReadStream(draft, { highWaterMark: 2 ** 20 }))
        await appendFile(path, chunk as Buffer);
    } catch (error) {
      await truncate(path, size);
      throw error;
    }
  });
}

async function withDraft(
  path: string,
  work: (draft: string, target: string) => Promise<void>,
): Promise<void> {
  await mkdir(dirname(path), { recursive: true });
  const exists = existsSync(path);
  if (exists && !(await stat(path)).isFile()) throw new ToolError(`${path} is not a regular file`);
  const target = exists ? await realpath(path) : path;
  const draft = join(dirname(target), `.noetl-${randomUUID()}.tmp`);
  try {
    await work(draft, target);
  } finally {
    await rm(draft, { force: true });
  }
}

/** What must come between a file's end and a new line. The file must be in UTF-8, as the new lines are. */
async function missingLineBreak(path: string): Promise<string> {
  const file = await open(path);
  try {
    const start = await file.read(Buffer.alloc(4), { position: 0 });
    if (encodingOf(start.buffer.subarray(0, start.bytesRead)) !== 'utf-8') {
      throw new ToolError(`Rows can only be added to a file in UTF-8, which ${path} is not`);
    }
    const last = await file.read(Buffer.alloc(1), { position: (await file.stat()).size - 1 });
    return last.buffer.toString() === '\n' ? '' : '\n';
  } finally {
    await file.close();
  }
}
