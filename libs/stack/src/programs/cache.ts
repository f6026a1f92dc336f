import { existsSync, mkdirSync, mkdtempSync, renameSync, rmSync } from 'node:fs';
import { homedir } from 'node:os';
import { dirname, join, resolve } from 'node:path';

/** Where downloaded programs are kept. */
export function cacheDirectory(env: NodeJS.ProcessEnv): string {
  const userCache = join(homedir(), process.platform === 'darwin' ? 'Library/Caches' : '.cache');
  return resolve(env['NOETL_CACHE_DIR'] || join(env['XDG_CACHE_HOME'] || userCache, 'noetl'));
}

/**
 * Creates the folder `entry` whole or not at all, however many processes try at once.
 * `build` works in an empty folder, and gives the one inside it that becomes the entry.
 */
export function fillCache(entry: string, build: (workspace: string) => string): void {
  mkdirSync(dirname(entry), { recursive: true });
  const workspace = mkdtempSync(join(dirname(entry), 'download-'));
  try {
    renameSync(build(workspace), entry);
  } catch (error) {
    // Another process may have finished first.
    if (!existsSync(entry)) throw error;
  } finally {
    rmSync(workspace, { recursive: true, force: true });
  }
}
