import { failure, type Failure, type Outcome, type Program, type StepResult, type Warning } from '@noetl/dsl';
import type { Value, ValueMap } from '@noetl/template';
import { deadlineTimer, meetDeadline } from './deadlines';
import { effectsOf, type Effect } from './effects';
import { endRun } from './ending';
import type { RunEvent, VariableOrigin } from './events';
import { initialState } from './fold';
import { joinQueue } from './queue';
import { planResumption, type ResumeRequest } from './resume';
import { issueAhead, settle } from './settle';
import { initialize, type StartRequest } from './start';
import type { PendingCommand, RunState } from './state';
import { Turn } from './turn';
import { giveUpWait, meetWaitTimer, takeVerdict, waitEffects, type Verdict } from './waits';

export type Input =
  | { readonly type: 'outcome'; readonly id: string; readonly outcome: Outcome }
  | { readonly type: 'timer'; readonly id: string }
  | { readonly type: 'child'; readonly id: string; readonly result: StepResult }
  /** It is kept until a step waits for it. */
  | { readonly type: 'signal'; readonly name: string; readonly value: Value; readonly by?: string }
  | ({ readonly type: 'approval'; readonly step: string } & Verdict)
  /** Fails a step's wait, as no one is there to answer it. */
  | { readonly type: 'no-answer'; readonly step: string; readonly error: Failure }
  /** Clean-up steps still run, and only `force` stops or skips them. */
  | { readonly type: 'cancel'; readonly reason: string; readonly force?: boolean }
  /** Ends the run as failed, at once. */
  | { readonly type: 'fail'; readonly error: Failure }
  /** From outside the playbook. These two are also taken by a run that has ended. */
  | { readonly type: 'set-variables'; readonly variables: ValueMap; readonly origin: VariableOrigin }
  | { readonly type: 'delete-variables'; readonly names: readonly string[] }
  | { readonly type: 'admit' }
  /** Issues more of a loop's items than may run at once. */
  | { readonly type: 'look-ahead'; readonly step: string }
  /** Nothing new: carries on from the state. A run that has halted does not wait for the `unstarted` commands. */
  | { readonly type: 'wake'; readonly unstarted?: readonly string[] };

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
  joinQueue(turn);
  return { state: turn.state, ...conclude(turn, []) };
}

/** Takes one input. A duplicate or late one gives no events. */
export function advance(program: Program, state: RunState, input: Input, now: number): Decision {
  const turn = new Turn(program, state, now);
  if (input.type === 'set-variables') turn.record({ ...input, type: 'variables.set' });
  else if (input.type === 'delete-variables') turn.record({ ...input, type: 'variables.deleted' });
  else if (state.status === 'RUNNING')
    return conclude(turn, accept(turn, input), input.type === 'wake' ? input.unstarted : undefined);
  return { events: turn.events, effects: [] };
}

/** Takes up a run that has failed or was cancelled. Throws `ResumeRefused`, and then changes nothing. */
export function resume(program: Program, state: RunState, request: ResumeRequest, now: number): Decision {
  const turn = new Turn(program, state, now);
  turn.record(planResumption(program, state, request, now));
  joinQueue(turn);
  return conclude(turn, deadlineTimer(state));
}

function conclude(turn: Turn, effects: Effect[], unstarted?: readonly string[]): Decision {
  const { state, events } = turn;
  settle(turn, unstarted);
  for (const event of events) {
    if (event.type === 'workflow.initialized') effects.push(...deadlineTimer(state));
    if (event.type === 'execution.queued') effects.push({ type: 'slot' });
    if (event.type === 'step.enter') effects.push(...deadlineTimer(state, event.step));
    if (event.type === 'wait.started') effects.push(...waitEffects(state, event.step));
    if (event.type === 'command.issued' || event.type === 'command.suspended')
      effects.push(...effectsOf(state, event.id));
  }
  return { events, effects };
}

function accept(turn: Turn, input: Input): Effect[] {
  if ('id' in input) return acceptAnswer(turn, input);
  if (input.type === 'cancel') return cancel(turn, input);
  if (input.type === 'fail') turn.record({ type: 'playbook.failed', error: input.error });
  if (input.type === 'admit' && turn.state.ticket) turn.record({ type: 'execution.admitted' });
  if (input.type === 'signal') turn.record({ ...input, type: 'signal.received' });
  if (input.type === 'approval') takeVerdict(turn, input.step, input);
  if (input.type === 'look-ahead') issueAhead(turn, input.step);
  if (input.type === 'no-answer') giveUpWait(turn, input.step, input.error);
  return [];
}

function cancel(turn: Turn, { reason, force }: Extract<Input, { type: 'cancel' }>): Effect[] {
  if (force) turn.record({ type: 'execution.cancelled', reason });
  if (force || turn.state.cleanUp) return [];
  return endRun(turn, { status: 'CANCELLED', error: { ...failure('CANCELLED', reason), kind: 'cancelled' } });
}

function acceptAnswer(turn: Turn, input: Extract<Input, { id: string }>): Effect[] {
  const { id } = input;
  const pending = turn.state.commands.get(id);
  if (!pending && input.type === 'timer') meetWaitTimer(turn, id);
  if (!pending) return input.type === 'timer' ? meetDeadline(turn, id) : [];
  const wait = pending.suspension?.wait;

  if (input.type === 'outcome') {
    if (!wait) acceptOutcome(turn, id, pending, input.outcome);
  } else if (wait?.for === 'time') {
    if (input.type === 'timer' && !turn.state.halted) nextLeg(turn, id, pending);
  } else if (wait && input.type === 'child') {
    nextLeg(turn, id, pending, input.result);
  } else if (wait) {
    const reason = `sub-playbook "${wait.path}" did not finish within its timeout of ${wait.timeoutSeconds} s`;
    const error = { ...failure('PLAYBOOK_TIMEOUT', reason), kind: 'timeout', retryable: true };
    nextLeg(turn, id, pending, { value: null, error });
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
function nextLeg(turn: Turn, id: string, { step, role, index }: PendingCommand, child?: StepResult): void {
  const nextId = id.replace(/\d+$/, (leg) => String(Number(leg) + 1));
  turn.record({ type: 'command.issued', id: nextId, step, role, index, resumes: id, child });
}
