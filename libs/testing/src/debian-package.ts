import { execFileSync, spawnSync } from 'node:child_process';
import { existsSync, mkdirSync, mkdtempSync, readdirSync, renameSync, rmSync } from 'node:fs';
import { join, resolve } from 'node:path';

const CACHE = resolve(__dirname, '../../../.cache/debian');

/**
 * Unpacks Debian packages into the repository's cache, without installing them or their dependencies,
 * and gives the folder that stands for `/`. Only the first call for a set of packages downloads.
 */
export function unpackDebianPackages(names: readonly string[]): string {
  const root = join(CACHE, names.join('+'));
  if (existsSync(root)) return root;

  mkdirSync(CACHE, { recursive: true });
  const work = mkdtempSync(join(CACHE, 'download-'));
  try {
    download(names, work);
    for (const file of readdirSync(work).filter((name) => name.endsWith('.deb'))) {
      run('dpkg-deb', ['-x', file, 'root'], work);
    }
    renameSync(join(work, 'root'), root);
  } catch (error) {
    // Another test process may have finished first.
    if (!existsSync(root)) throw error;
  } finally {
    rmSync(work, { recursive: true, force: true });
  }
  return root;
}

function download(names: readonly string[], folder: string): void {
  try {
    run('apt-get', ['download', ...names], folder);
  } catch {
    // The system's package lists are missing or stale. Private ones need no root and change nothing.
    const lists = join(folder, 'lists');
    mkdirSync(join(lists, 'partial'), { recursive: true });
    const options = [`Dir::State::Lists=${lists}`, `Dir::Cache=${folder}`].flatMap((option) => [
      '-o',
      option,
    ]);
    // An unrelated source may fail the update, so the download decides.
    const update = spawnSync('apt-get', [...options, 'update'], { cwd: folder, encoding: 'utf8' });
    try {
      run('apt-get', [...options, 'download', ...names], folder);
    } catch (cause) {
      throw new Error(`Cannot download ${names.join(', ')}: ${update.error?.message ?? update.stderr}`, {
        cause,
      });
    }
  }
}

function run(command: string, args: readonly string[], cwd: string): void {
  execFileSync(command, args, { cwd, stdio: 'pipe' });
}
