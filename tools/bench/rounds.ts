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
      const time = await timed(trial);
      if (round > 0) times.push(time);
    }
  }
  return Object.fromEntries(series.map(({ name, times }) => [name, median(times)])) as Record<Name, number>;
}

/** The milliseconds that one go takes. */
export async function timed(trial: Trial): Promise<number> {
  const startedAt = performance.now();
  await trial();
  return performance.now() - startedAt;
}

function median(values: readonly number[]): number {
  return values.toSorted((a, b) => a - b)[Math.floor(values.length / 2)] ?? NaN;
}
