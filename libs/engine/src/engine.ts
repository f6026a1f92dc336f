import { failure, type Failure, type Outcome, type Program, type StepResult, type Warning } from '@noetl/dsl';
import type { ValueMap } from '@noetl/template';
import { deadlineTimer, meetDeadline } from './deadlines';
import { effectsOf, type Effect } from './effects';
import type { RunEvent, VariableOrigin } from './events';
import { initialState } from './fold';
import { settle } from './settle';
import { initialize, type StartRequest } from './start';
import type { PendingCommand, RunState } from './state';
import { Turn } from './turn';

export type Input =
  | { readonly type: 'outcome'; readonly id: string; readonly outcome: Outcome }
  | { readonly type: 'timer'; readonly id: string }
  | { readonly type: 'child'; readonly id: string; readonly result: StepResult }
  | { readonly type: 'cancel'; readonly reason: string }
  /** Ends the run as failed, at once. */
  | { readonly type: 'fail'; readonly error: Failure }
  /** From outside the playbook. These two are also taken by a run that has ended. */
  | { readonly type: 'set-variables'; readonly variables: ValueMap; readonly origin: VariableOrigin }
  | { readonly type: 'delete-variables'; readonly names: readonly string[] }
  /** Nothing new: carries on from a state that was rebuilt. */
  | { readonly type: 'wake' };

export interface Decision {
  /** Already folded into the state. */
  readonly events: readonly RunEvent[];
  readonly effects: readonly Effect[];
}

export function start(
  program: Program,
  request: StartRequest,
  now: number,
): Decision & { readonly state: RunState } {
  const warnings: Warning[] = [];
  const initialized = initialize(program, request, now, (warning) => warnings.push(warning));
  const turn = new Turn(program, initialState(initialized), now);
  turn.record(initialized);
  for (const warning of warnings) turn.record({ type: 'warning', warning });
  return { ...conclude(turn, []), state: turn.state };
}

/** Takes one input. A duplicate or late one gives no events. */
export function advance(program: Program, state: RunState, input: Input, now: number): Decision {
  const turn = new Turn(program, state, now);
  if (input.type === 'set-variables') turn.record({ ...input, type: 'variables.set' });
  else if (input.type === 'delete-variables') turn.record({ ...input, type: 'variables.deleted' });
  else if (state.status === 'RUNNING') return conclude(turn, accept(turn, input));
  return { events: turn.events, effects: [] };
}

function conclude(turn: Turn, effects: Effect[]): Decision {
  const { program, state, events } = turn;
  settle(turn);
  for (const event of events) {
    if (event.type === 'workflow.initialized') effects.push(...deadlineTimer(state));
    if (event.type === 'step.enter') effects.push(...deadlineTimer(state, event.step));
    if (event.type === 'command.issued' || event.type === 'command.suspended')
      effects.push(...effectsOf(program, state, event.id));
  }
  return { events, effects };
}

function accept(turn: Turn, input: Input): Effect[] {
  if (input.type === 'cancel') turn.record({ type: 'execution.cancelled', reason: input.reason });
  if (input.type === 'fail') turn.record({ type: 'playbook.failed', error: input.error });
  if (!('id' in input)) return [];

  const { id } = input;
  const pending = turn.state.commands.get(id);
  if (!pending) return input.type === 'timer' ? meetDeadline(turn, id) : [];
  const wait = pending.suspension?.wait;

  if (input.type === 'outcome') {
    if (!wait) acceptOutcome(turn, id, pending, input.outcome);
  } else if (wait?.for === 'time') {
    if (input.type === 'timer' && !turn.state.halted) resume(turn, id, pending);
  } else if (wait && input.type === 'child') {
    resume(turn, id, pending, input.result);
  } else if (wait) {
    const reason = `sub-playbook "${wait.path}" did not finish within its timeout of ${wait.timeoutSeconds} s`;
    const error = { ...failure('PLAYBOOK_TIMEOUT', reason), kind: 'timeout', retryable: true };
    resume(turn, id, pending, { value: null, error });
    return [{ type: 'cancel-child', id, reason }];
  }
  return [];
}

function acceptOutcome(turn: Turn, id: string, { step, index }: PendingCommand, outcome: Outcome): void {
  if (outcome.status === 'suspended') turn.record({ type: 'command.suspended', id, step, outcome });
  else
    turn.record({
      type: outcome.result.error ? 'command.failed' : 'command.completed',
      id,
      step,
      index,
      outcome,
    });
}

/** The next leg of a command has an id of its own, so that a late outcome of this one is told apart. */
function resume(turn: Turn, id: string, { step, role, index }: PendingCommand, child?: StepResult): void {
  const nextId = id.replace(/\d+$/, (leg) => String(Number(leg) + 1));
  turn.record({ type: 'command.issued', id: nextId, step, role, index, resumes: id, child });
}
