import { setTimeout as sleep } from 'node:timers/promises';
import { isOutage } from '@noetl/db';
import type { Cluster } from '@noetl/testing';
import type { Fault } from './plan';

/** Long enough for a busy orchestrator to send a write. */
const NEXT_WRITE_MS = 400;

/** Faults overlap, but each waits until its own target is back. Resolves when everything is. */
export async function inflictAll(
  cluster: Cluster,
  plan: readonly Fault[],
  onFault: (fault: Fault, number: number) => void,
): Promise<void> {
  const underWay = new Map<string, Promise<void>>();
  for (const [index, fault] of plan.entries()) {
    const victim = `${fault.target} ${fault.replica}`;
    await underWay.get(victim);
    onFault(fault, index + 1);
    const recovery = inflict(cluster, fault);
    underWay.set(victim, recovery);
    // A target that does not come back is reported by the next wait for it.
    recovery.catch(() => undefined);
    await sleep(fault.gapMs);
  }
  await Promise.all(underWay.values());
}

async function inflict(cluster: Cluster, fault: Fault): Promise<void> {
  const { faults } = cluster;
  const { kind, target, replica, lastsMs } = fault;
  switch (kind) {
    case 'kill':
      await faults.crash(target, replica);
      await sleep(lastsMs);
      return faults.startService(target, replica);
    case 'freeze':
      faults.freeze(target, replica);
      await sleep(lastsMs);
      return faults.thaw(target, replica);
    case 'freeze-mid-write': {
      const delay = delayWrites(cluster, NEXT_WRITE_MS + lastsMs);
      await sleep(NEXT_WRITE_MS);
      await inflict(cluster, { ...fault, kind: 'freeze' });
      return delay;
    }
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

/**
 * An owner that wakes from a freeze sees that its lease is over, and writes nothing. Only a write that
 * it sent before, and that is held up until it has a successor, puts the fence to the test.
 */
async function delayWrites({ query }: Cluster, milliseconds: number): Promise<void> {
  const lock = `BEGIN; LOCK noetl.event_log IN SHARE MODE; SELECT pg_sleep(${milliseconds / 1000}); COMMIT`;
  await query(lock).catch((error: unknown) => {
    // Another fault may have Postgres down.
    if (!isOutage(error)) throw error;
  });
}
