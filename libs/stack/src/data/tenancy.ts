import { mkdirSync, readdirSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import type { Child } from '../processes/child';
import { identify, isAlive, pidOf, signalIfAlive } from '../processes/identity';

/** Orphans were told to stop when their parent died. This long is left to them to do it well. */
const ORPHAN_GRACE_MS = 3000;
const POLL_MS = 25;

/** The sole use of a data directory. An empty file stands for each process that is in it. */
export class Tenancy {
  readonly #claim: string;
  readonly #children: string;

  /** Claims first and looks for rivals second, so that of two that start together at most one stays. */
  constructor(directory: string) {
    const self = identify(process.pid);
    if (!self) throw new Error('A local cluster needs Linux or macOS. On Windows, use WSL.');
    const owners = join(directory, 'run', 'owners');
    this.#claim = join(owners, self);
    this.#children = join(directory, 'run', 'children');
    for (const folder of [owners, this.#children]) mkdirSync(folder, { recursive: true, mode: 0o700 });

    const inUse = (owner: string): Error =>
      new Error(`${directory} is in use by another \`noetl up\` (pid ${pidOf(owner)})`);
    if (living(owners).includes(self)) throw inUse(self);
    writeFileSync(this.#claim, '');
    const rival = living(owners).find((owner) => owner !== self);
    if (rival) {
      this.release();
      throw inUse(rival);
    }
  }

  /** Resolves when nothing is left of an earlier owner that was killed. */
  async evictOrphans(signal?: AbortSignal): Promise<void> {
    const deadline = performance.now() + ORPHAN_GRACE_MS;
    for (let orphans = living(this.#children); orphans.length > 0; orphans = living(this.#children)) {
      if (performance.now() > deadline) for (const orphan of orphans) signalIfAlive(orphan, 'SIGKILL');
      await sleep(POLL_MS);
      signal?.throwIfAborted();
    }
  }

  record(child: Child): void {
    const identity = child.pid && identify(child.pid);
    if (!identity) return;
    const file = join(this.#children, identity);
    writeFileSync(file, '');
    void child.ended.then(() => rmSync(file, { force: true }));
  }

  release(): void {
    rmSync(this.#claim, { force: true });
  }
}

/** Also forgets the dead. */
function living(folder: string): string[] {
  return readdirSync(folder).filter((identity) => {
    const alive = isAlive(identity);
    if (!alive) rmSync(join(folder, identity), { force: true });
    return alive;
  });
}
