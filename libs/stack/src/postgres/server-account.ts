import { execFile } from 'node:child_process';
import { promisify } from 'node:util';

export const runProgram = promisify(execFile);

export interface Account {
  readonly uid: number;
  readonly gid: number;
}

/** Who the server runs as, if not the current user: Postgres refuses to run as root. */
export async function serverAccount(candidates = ['postgres', 'nobody']): Promise<Account | undefined> {
  if (process.getuid?.() !== 0) return undefined;
  for (const name of candidates) {
    const account = await findAccount(name);
    if (account) return account;
  }
  throw new Error(`Postgres cannot run as root, and there is no user named ${candidates.join(' or ')}`);
}

async function findAccount(name: string): Promise<Account | undefined> {
  const id = async (flag: string): Promise<number> => Number((await runProgram('id', [flag, name])).stdout);
  try {
    return { uid: await id('-u'), gid: await id('-g') };
  } catch {
    return undefined;
  }
}
