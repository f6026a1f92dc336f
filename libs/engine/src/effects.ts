import type { ChildRequest, Command, Program } from '@noetl/dsl';
import { earlierCall } from './calls';
import { buildCommand } from './commands';
import { deadlineTimer } from './deadlines';
import type { OpenWait, RunState } from './state';
import { waitEffects } from './waits';

export interface Question extends OpenWait {
  readonly step: string;
}

/** What the host must do, once the events that led to it are safe. */
export type Effect =
  /** Have a runner carry out what `commandOf` gives, and answer with an `outcome` input. */
  | { readonly type: 'command'; readonly id: string; readonly step: string }
  /** Answer with a `timer` input at this time. One that has become needless does no harm. */
  | { readonly type: 'timer'; readonly id: string; readonly at: number }
  /** Start a sub-playbook, and answer with a `child` input when it ends. With `resumes`, take up that command's instead. */
  | { readonly type: 'child'; readonly id: string; readonly request: ChildRequest; readonly resumes?: string }
  /** A step waits for a `signal` or `approval` input. A host that has someone to ask may do so. */
  | { readonly type: 'question'; readonly id: string; readonly question: Question }
  /** Find the run a slot, and answer with an `admit` input. */
  | { readonly type: 'slot' }
  /** Stop a command whose outcome is no longer wanted. When the run ends, the host stops them all. */
  | { readonly type: 'abort'; readonly id: string }
  | { readonly type: 'cancel-child'; readonly id: string; readonly reason: string };

export function effectsOf(state: RunState, id: string): Effect[] {
  const pending = state.commands.get(id);
  if (!pending) return [];
  if (!pending.suspension) return [{ type: 'command', id, step: pending.step }];

  const { wait, until } = pending.suspension;
  const timer: Effect = { type: 'timer', id, at: until };
  return wait.for === 'child'
    ? [{ type: 'child', id, request: wait, resumes: earlierCall(state, id, wait) }, timer]
    : [timer];
}

/** All that a run is waiting for, for a host that has rebuilt it and cannot know what was done. */
export function outstanding(state: RunState): Effect[] {
  if (state.status !== 'RUNNING') return [];
  const deadlines = [undefined, ...state.active.keys()].flatMap((step) => deadlineTimer(state, step));
  if (state.ticket) return [...deadlines, { type: 'slot' }];
  const waits = [...state.active.keys()].flatMap((step) => waitEffects(state, step));
  return [...deadlines, ...waits, ...[...state.commands.keys()].flatMap((id) => effectsOf(state, id))];
}

/** A command that is waiting to be run, with the run's data as it is now. */
export function commandOf(program: Program, state: RunState, id: string): Command | undefined {
  const pending = state.commands.get(id);
  return pending && !pending.suspension ? buildCommand(program, state, id, pending) : undefined;
}
