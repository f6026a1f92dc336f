import { execFileSync } from 'node:child_process';
import { createHash } from 'node:crypto';
import { readFileSync } from 'node:fs';

/** Among the fields of `/proc/PID/stat` that follow the program's name. */
const START_TIME_FIELD = 19;

/** A name for a live process that a later one with the same pid does not share. Nothing for a dead one. */
export function identify(pid: number): string | undefined {
  try {
    const { state, start } = process.platform === 'linux' ? askProc(pid) : askPs(pid);
    if (state.startsWith('Z')) return undefined;
    return `${pid}-${createHash('sha256').update(start).digest('hex').slice(0, 16)}`;
  } catch {
    return undefined;
  }
}

export function pidOf(identity: string): number {
  return Number.parseInt(identity, 10);
}

export function isAlive(identity: string): boolean {
  return identify(pidOf(identity)) === identity;
}

export function signalIfAlive(identity: string, signal: NodeJS.Signals): void {
  try {
    if (isAlive(identity)) process.kill(pidOf(identity), signal);
  } catch (error) {
    if ((error as NodeJS.ErrnoException).code !== 'ESRCH') throw error;
  }
}

interface Status {
  readonly state: string;
  readonly start: string;
}

function askProc(pid: number): Status {
  const stat = readFileSync(`/proc/${pid}/stat`, 'utf8');
  const fields = stat.slice(stat.lastIndexOf(')') + 2).split(' ');
  const boot = readFileSync('/proc/sys/kernel/random/boot_id', 'utf8');
  return { state: fields[0] ?? '', start: `${boot} ${fields[START_TIME_FIELD]}` };
}

function askPs(pid: number): Status {
  const line = execFileSync('/bin/ps', ['-o', 'state=', '-o', 'lstart=', '-p', `${pid}`], {
    env: { LC_ALL: 'C', TZ: 'UTC' },
    encoding: 'utf8',
    stdio: 'pipe',
  });
  const [state = '', ...start] = line.trim().split(/\s+/);
  return { state, start: start.join(' ') };
}
