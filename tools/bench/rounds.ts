import type { Trial } from './suite';

/**
 * The median milliseconds of each trial. They take turns, so that a busy moment slows them all alike.
 * One more round comes first, to fill the caches, and does not count.
 */
export async function medians<Name extends string>(
  rounds: number,
  trials: Record<Name, Trial>,
): Promise<Record<Name, number>> {
  const series = Object.entries<Trial>(trials).map(([name, trial]) => ({
    name,
    trial,
    times: [] as number[],
  }));
  for (let round = 0; round <= rounds; round += 1) {
    for (const { trial, times } of series) {
      const startedAt = performance.now();
      await trial();
      if (round > 0) times.push(performance.now() - startedAt);
    }
  }
  return Object.fromEntries(series.map(({ name, times }) => [name, median(times)])) as Record<Name, number>;
}

function median(values: readonly number[]): number {
  return values.toSorted((a, b) => a - b)[Math.floor(values.length / 2)] ?? NaN;
}
