import { execFileSync, spawnSync, type SpawnSyncReturns } from 'node:child_process';
import { existsSync, mkdirSync, readdirSync } from 'node:fs';
import { join } from 'node:path';
import { cacheDirectory, fillCache } from './cache';

/**
 * Unpacks Debian packages into the cache, without installing them or their dependencies, and gives
 * the folder that stands for `/`. Only the first call for a set of packages downloads.
 */
export function unpackDebianPackages(names: readonly string[], env = process.env): string {
  const root = join(cacheDirectory(env), 'debian', names.join('+'));
  if (existsSync(root)) return root;

  fillCache(root, (workspace) => {
    const shell = { cwd: workspace, env, stdio: 'pipe' } as const;
    download(names, shell);
    for (const file of readdirSync(workspace).filter((name) => name.endsWith('.deb'))) {
      execFileSync('dpkg-deb', ['-x', file, 'root'], shell);
    }
    return join(workspace, 'root');
  });
  return root;
}

function download(names: readonly string[], shell: { cwd: string; env: NodeJS.ProcessEnv }): void {
  const apt = (...args: string[]): SpawnSyncReturns<string> =>
    spawnSync('apt-get', args, { ...shell, encoding: 'utf8' });

  const first = apt('download', ...names);
  if (first.status === 0) return;
  if (first.error) throw new Error('there is no apt-get', { cause: first.error });
  if (first.signal) throw new Error('the download was interrupted');

  // The system's package lists are missing or stale. Private ones need no root and change nothing.
  const lists = join(shell.cwd, 'lists');
  mkdirSync(join(lists, 'partial'), { recursive: true });
  const privately = ['-o', `Dir::State::Lists=${lists}`, '-o', `Dir::Cache=${shell.cwd}`];
  // An unrelated source may fail the update, so the download decides.
  apt(...privately, 'update');
  const second = apt(...privately, 'download', ...names);
  if (second.status !== 0)
    throw new Error(`apt-get cannot download ${names.join(', ')}: ${second.stderr.trim()}`);
}
