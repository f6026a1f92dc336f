import { readdirSync, readFileSync } from 'node:fs';

/** Linux counts CPU time in hundredths of a second. */
const MS_PER_TICK = 10;

/** The CPU time, in milliseconds, that a process and its descendants have used. It needs Linux. */
export function cpuTime(pid: number): number {
  // The command's name may hold spaces, so the fields are counted from its end.
  const fields = read(`/proc/${pid}/stat`).split(') ').at(-1)?.split(' ') ?? [];
  const ticks = fields.slice(11, 15).reduce((sum, field) => sum + Number(field), 0);
  return childrenOf(pid).reduce((sum, child) => sum + cpuTime(child), ticks * MS_PER_TICK);
}

/** What a process holds in memory now, or the most that it has held, in megabytes. */
export function memoryOf(pid: number, measure: 'VmRSS' | 'VmHWM' = 'VmRSS'): number {
  const [, kibibytes] = new RegExp(`${measure}:\\s*(\\d+)`).exec(read(`/proc/${pid}/status`)) ?? [];
  if (kibibytes === undefined) throw new Error(`The process ${pid} is gone`);
  return (Number(kibibytes) * 1024) / 1e6;
}

function childrenOf(parent: number): number[] {
  return readdirSync('/proc')
    .filter(
      (name) =>
        /^\d+$/.test(name) && read(`/proc/${name}/stat`).split(') ').at(-1)?.split(' ')[1] === `${parent}`,
    )
    .map(Number);
}

/** A process may end between two looks. */
function read(path: string): string {
  try {
    return readFileSync(path, 'utf8');
  } catch {
    return '';
  }
}
