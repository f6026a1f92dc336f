import { outstanding } from '@noetl/engine';
import type { Execution } from './execution';

export interface Rest {
  /** The family's next timer, or infinity. */
  readonly until: number;
  /** How many events it has, which tells whether anything has happened since. */
  readonly events: number;
}

/** An execution and all that run under it, parents first. */
export function* membersOf(head: Execution): Generator<Execution> {
  yield head;
  for (const child of head.children.values()) yield* membersOf(child);
}

/** Undefined unless every member of the family only waits. */
export function restOf(head: Execution): Rest | undefined {
  for (const member of membersOf(head)) if (!onlyWaits(member)) return undefined;
  let [until, events] = [Infinity, 0];
  for (const { state, seq } of membersOf(head)) {
    events += seq;
    for (const effect of outstanding(state)) if (effect.type === 'timer') until = Math.min(until, effect.at);
  }
  return { until, events };
}

function onlyWaits({ state: { active, commands, ticket }, children, placed }: Execution): boolean {
  for (const [id, { suspension }] of commands)
    if (!suspension || (suspension.wait.for === 'child' && !children.has(id))) return false;
  return ticket ? ticket === placed : active.size > 0;
}
