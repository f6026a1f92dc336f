import { mkdtemp, rm } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { ToolError } from '@noetl/runner';
import { Databases } from '../../duckdb/databases';
import { toToolError } from '../../duckdb/errors';
import type { Session } from '../../duckdb/session';
import { optionalText, type End } from '../end';

/** Takes a turn at the end's database, among the `duckdb` tasks that use it. */
export async function withSession<T>(end: End, work: (session: Session) => Promise<T>): Promise<T> {
  const databases = Databases.of(end.host);
  const name = optionalText(end, 'database');
  const database = name ? databases.named(name) : databases.ofExecution(end.call.executionId);
  try {
    return await database.use({ signal: end.signal, changesInstance: false, keepOpen: !name }, work);
  } catch (error) {
    throw error instanceof ToolError
      ? error
      : toToolError(error, `The ${optionalText(end, 'kind')} ${end.role} failed`);
  }
}

/**
 * Rows pass to and from DuckDB through a file, so that no transfer holds one database's turn while it
 * waits for another's, or for the same.
 */
export async function withScratchFile<T>(name: string, work: (path: string) => Promise<T>): Promise<T> {
  const folder = await mkdtemp(join(tmpdir(), 'noetl-transfer-'));
  try {
    return await work(join(folder, name));
  } finally {
    await rm(folder, { recursive: true, force: true });
  }
}
