import { memoized, reachable, successors, type Edges, type Program, type Step } from '@noetl/dsl';
import { stepNamed } from './lookups';
import type { RunState } from './state';

/** The waiting step that should start now: one that no live step can still reach, else the oldest. */
export function nextToStart(program: Program, { waiting, active }: RunState): string | undefined {
  for (const name of waiting.keys()) {
    if (active.has(name)) continue;
    if (waiting.size + active.size === 1) return name;
    if (!someIsLive(feedersOf(stepNamed(program, name), program), active, waiting)) return name;
  }
  const [oldest] = waiting.keys();
  return active.size === 0 ? oldest : undefined;
}

function someIsLive(steps: ReadonlySet<string>, ...live: ReadonlyMap<string, unknown>[]): boolean {
  return live.some((map) => {
    const [few, many] = steps.size < map.size ? [steps, map] : [map, steps];
    for (const name of few.keys()) if (many.has(name)) return true;
    return false;
  });
}

const edgesOf = memoized((program: Program): { forward: Edges; backward: Edges } => {
  const forward = successors(program);
  const backward = new Map([...forward.keys()].map((name) => [name, [] as string[]]));
  for (const [from, targets] of forward) for (const to of targets) backward.get(to)?.push(from);
  return { forward, backward };
});

/**
 * The steps that can reach this one. In a cycle every step can reach every other, so a path that
 * goes round through a step that always comes first is left out: it belongs to the next round.
 */
const feedersOf = memoized(({ name }: Step, program: Program): ReadonlySet<string> => {
  const { forward, backward } = edgesOf(program);
  const after = reachable(forward, [name]);
  const alwaysComesFirst = (other: string): boolean =>
    !reachable(forward, [program.entry], (step) => step === other).has(name);
  return reachable(
    backward,
    backward.get(name) ?? [],
    (step) => step === name || (after.has(step) && alwaysComesFirst(step)),
  );
});
