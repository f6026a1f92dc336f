import { spawn } from 'node:child_process';
import type { Socket } from 'node:net';

/** Each line names all the groups at work. The input ends when this process does, however it died. */
const SCRIPT = `
while read -r line; do groups=$line; done
for group in $groups; do kill -s KILL -- "-$group"; done
`;

/** Kills the process groups that are at work if this process dies, so that a task never runs beside its repeat. */
export class OrphanGuard {
  readonly #groups = new Set<number>();
  #watcher?: Socket;

  watch(group: number): void {
    this.#groups.add(group);
    this.#tell();
  }

  forget(group: number): void {
    this.#groups.delete(group);
    this.#tell();
  }

  close(): void {
    this.#watcher?.end('\n');
  }

  #tell(): void {
    (this.#watcher ??= startWatcher()).write(`${[...this.#groups].join(' ')}\n`);
  }
}

/** Tasks still run where it cannot start. */
function startWatcher(): Socket {
  const watcher = spawn('/bin/sh', ['-c', SCRIPT], {
    detached: true,
    env: {},
    stdio: ['pipe', 'ignore', 'ignore'],
  });
  watcher.on('error', () => undefined).unref();
  return (watcher.stdin as Socket).on('error', () => undefined).unref();
}
