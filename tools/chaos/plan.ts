import { createHash } from 'node:crypto';

export const REPLICAS = { orchestrator: 2, worker: 3 } as const;
export const LEASE_MS = 1000;

type Mishap =
  | { readonly kind: 'kill' | 'freeze'; readonly target: keyof typeof REPLICAS }
  | { readonly kind: 'freeze-mid-write'; readonly target: 'orchestrator' }
  | { readonly kind: 'restart'; readonly target: 'postgres' }
  | { readonly kind: 'wipe'; readonly target: 'nats' };

export type Fault = Mishap & {
  readonly replica: number;
  /** How long the target stays down or frozen. */
  readonly lastsMs: number;
  /** From its start to that of the next fault. */
  readonly gapMs: number;
};

/** Dealt like cards, so that any ten faults from the top hold every kind. */
const DECK: readonly Mishap[] = [
  { kind: 'kill', target: 'orchestrator' },
  { kind: 'freeze', target: 'orchestrator' },
  { kind: 'freeze', target: 'orchestrator' },
  { kind: 'freeze-mid-write', target: 'orchestrator' },
  { kind: 'kill', target: 'worker' },
  { kind: 'kill', target: 'worker' },
  { kind: 'freeze', target: 'worker' },
  { kind: 'freeze', target: 'worker' },
  { kind: 'restart', target: 'postgres' },
  { kind: 'wipe', target: 'nats' },
];

const LASTS_MS: Record<Mishap['kind'], readonly [number, number]> = {
  // Some are replaced before their lease runs out, and some after.
  kill: [0, 1.5 * LEASE_MS],
  freeze: [1.5 * LEASE_MS, 2.5 * LEASE_MS],
  'freeze-mid-write': [1.5 * LEASE_MS, 2.5 * LEASE_MS],
  restart: [0, LEASE_MS],
  wipe: [0, LEASE_MS],
};
const GAP_MS = [200, 1600] as const;

/** The same seed gives the same faults. What each one interrupts is still up to the machine. */
export function planFaults(seed: number, count: number): Fault[] {
  const between = randomIntegers(seed);
  const hand: Mishap[] = [];
  return Array.from({ length: count }, () => {
    if (hand.length === 0) hand.push(...DECK);
    const [mishap] = hand.splice(between(0, hand.length), 1) as [Mishap];
    return {
      ...mishap,
      replica: mishap.kind === 'restart' || mishap.kind === 'wipe' ? 0 : between(0, REPLICAS[mishap.target]),
      lastsMs: between(...LASTS_MS[mishap.kind]),
      gapMs: between(...GAP_MS),
    };
  });
}

/** Each is at least `low`, and less than `high`. */
function randomIntegers(seed: number): (low: number, high: number) => number {
  let drawn = 0;
  return (low, high) =>
    low + (createHash('sha256').update(`${seed}/${drawn++}`).digest().readUInt32BE() % (high - low));
}
