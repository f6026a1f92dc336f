import { randomUUID } from 'node:crypto';
import type { Stats } from 'node:fs';
import { appendFile, chmod, open, realpath, rename, rm, stat, writeFile } from 'node:fs/promises';
import { dirname, join } from 'node:path';
import type { Existing } from './formats';

/** Enough for any CSV header. */
const START_BYTES = 64 * 1024;

/** A reader sees the old content or the new, never a part. Links and permissions are kept. */
export async function replaceFile(path: string, text: string): Promise<void> {
  const existing = await statIfPresent(path);
  // A pipe or a device is written to, never swapped for a file.
  if (existing && !existing.isFile()) return writeFile(path, text);

  const target = existing ? await realpath(path) : path;
  const draft = join(dirname(target), `.noetl-${randomUUID()}.tmp`);
  try {
    await writeFile(draft, text, { mode: existing?.mode, flush: true });
    if (existing) await chmod(draft, existing.mode);
    await rename(draft, target);
  } catch (error) {
    await rm(draft, { force: true });
    throw error;
  }
}

/** Adds the text that `compose` makes from what is there, and gives that text. */
export async function appendToFile(path: string, compose: (existing?: Existing) => string): Promise<string> {
  const text = compose(await readEnds(path));
  await appendFile(path, text);
  return text;
}

async function readEnds(path: string): Promise<Existing | undefined> {
  const stats = await statIfPresent(path);
  if (!stats?.isFile() || stats.size === 0) return undefined;
  const file = await open(path);
  try {
    const start = await file.read(Buffer.alloc(Math.min(stats.size, START_BYTES)), { position: 0 });
    const last = await file.read(Buffer.alloc(1), { position: stats.size - 1 });
    return { start: start.buffer.toString(), endsInLineBreak: last.buffer.toString() === '\n' };
  } finally {
    await file.close();
  }
}

async function statIfPresent(path: string): Promise<Stats | undefined> {
  try {
    return await stat(path);
  } catch (error) {
    if ((error as NodeJS.ErrnoException).code === 'ENOENT') return undefined;
    throw error;
  }
}
