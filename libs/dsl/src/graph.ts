import type { Program, Step, Target } from './program';

export function targetsOf({ cases, router }: Step): Target[] {
  return [...cases.flatMap(({ actions }) => actions.routes), ...router.routes].flatMap(
    ({ targets }) => targets,
  );
}

export type Edges = ReadonlyMap<string, readonly string[]>;

/** For each step, the steps that it may route to. */
export function successors({ steps }: Program): Edges {
  return new Map([...steps].map(([name, step]) => [name, targetsOf(step).map((target) => target.step)]));
}

/** The given steps and all that the edges lead to, never entering one that `isBarred`. */
export function reachable(
  edges: Edges,
  from: Iterable<string>,
  isBarred: (step: string) => boolean = () => false,
): Set<string> {
  const found = new Set([...from].filter((step) => !isBarred(step)));
  for (const step of found) {
    for (const next of edges.get(step) ?? []) if (!found.has(next) && !isBarred(next)) found.add(next);
  }
  return found;
}
