import { chmod, chown, mkdir, rename, rm, writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import { Child, type Program } from '../processes/child';
import type { Account } from './server-account';

export interface Installation {
  /** The folder with `initdb` and `postgres`. */
  readonly bin: string;
  /** A temporary folder that the account can enter. */
  readonly scratch: string;
  readonly account?: Account;
}

const INITDB_FLAGS = ['--username=postgres', '--auth=scram-sha-256', '--encoding=UTF8', '--locale=C'];

/** How to run one of Postgres's programs on a data folder. */
export function onDataFolder(
  { bin, account }: Installation,
  folder: string,
  name: 'initdb' | 'postgres',
  flags: readonly string[],
): Pick<Program, 'commandLine' | 'options'> {
  // The child starts inside the folder, so by this name it needs no access to the folders above.
  const data = account && process.platform === 'linux' ? '/proc/self/cwd' : folder;
  return {
    commandLine: [join(bin, name), '-D', data, ...flags],
    options: { ...account, cwd: folder, env: { PATH: process.env['PATH'], LC_ALL: 'C' } },
  };
}

/** The folder appears only when it is complete, so a start that is killed leaves no half of one. */
export async function createDataFolder(
  installation: Installation,
  folder: string,
  password: string,
): Promise<void> {
  const { account, scratch } = installation;
  const draft = `${folder}.new`;
  const passwordFile = join(scratch, 'password');
  await rm(draft, { recursive: true, force: true });
  await mkdir(draft, { recursive: true });
  await chmod(draft, 0o700);
  await writeFile(passwordFile, password, { mode: 0o600 });
  if (account) await Promise.all([draft, passwordFile].map((path) => chown(path, account.uid, account.gid)));

  const initdb = new Child({
    ...onDataFolder(installation, draft, 'initdb', [`--pwfile=${passwordFile}`, ...INITDB_FLAGS]),
    readyText: 'Success',
    stopSignal: 'SIGKILL',
    graceMs: 0,
  });
  const { code, summary } = await initdb.ended;
  await rm(passwordFile);
  if (code !== 0) throw new Error(`initdb ${summary}:\n${initdb.lastOutput}`);
  await rename(draft, folder);
}
