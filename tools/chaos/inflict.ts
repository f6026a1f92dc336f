import { setTimeout as sleep } from 'node:timers/promises';
import type { Cluster } from '@noetl/testing';
import type { Fault } from './plan';

/** Faults overlap, but each waits until its own target is back. Resolves when everything is. */
export async function inflictAll(
  { faults }: Cluster,
  plan: readonly Fault[],
  onFault: (fault: Fault, number: number) => void,
): Promise<void> {
  const underWay = new Map<string, Promise<void>>();
  for (const [index, fault] of plan.entries()) {
    const victim = `${fault.target} ${fault.replica}`;
    await underWay.get(victim);
    onFault(fault, index + 1);
    const recovery = inflict(faults, fault);
    underWay.set(victim, recovery);
    // A target that does not come back is reported by the next wait for it.
    recovery.catch(() => undefined);
    await sleep(fault.gapMs);
  }
  await Promise.all(underWay.values());
}

async function inflict(faults: Cluster['faults'], { kind, target, replica, lastsMs }: Fault): Promise<void> {
  switch (kind) {
    case 'kill':
      await faults.crash(target, replica);
      await sleep(lastsMs);
      return faults.startService(target, replica);
    case 'freeze':
      faults.freeze(target, replica);
      await sleep(lastsMs);
      return faults.thaw(target, replica);
    case 'restart':
      await faults.stopPostgres();
      await sleep(lastsMs);
      return faults.startPostgres();
    case 'wipe':
      await faults.stopNats({ wipe: true });
      await sleep(lastsMs);
      return faults.startNats();
  }
}
