import { failureOf, storesAggregate, type Loop, type Program, type Step, type Work } from '@noetl/dsl';
import { commandId } from './calls';
import { paceOf, planLoop } from './collection';
import { moveOn } from './ending';
import { enterStep } from './enter';
import { exitStep } from './exit';
import { nextToStart } from './joins';
import { reachOf } from './look-ahead';
import { stepNamed } from './lookups';
import { isExhausted, mayClaim, nextItem, undoneItems, type LoopState } from './loop-state';
import type { RunState, StepRun } from './state';
import type { Turn } from './turn';
import { advanceWait } from './waits';

/**
 * Does all that can be done without waiting. It looks only at the state, never at the input that
 * led to it, so a run carries on from any point in its history.
 */
export function settle(turn: Turn, unstarted: readonly string[] = []): void {
  const { state } = turn;
  if (state.ticket) return;
  for (const run of [...state.active.values()]) advanceStep(turn, run);
  for (startSteps(turn); state.status === 'RUNNING' && !isBusy(state, unstarted); startSteps(turn))
    moveOn(turn);
}

function startSteps(turn: Turn): void {
  const { program, state } = turn;
  while (state.status === 'RUNNING' && !state.halted) {
    const name = nextToStart(program, state) ?? finalStep(turn);
    if (name === undefined) break;
    enterStep(turn, stepNamed(program, name));
    const run = state.active.get(name);
    if (run) advanceStep(turn, run);
  }
}

function finalStep({ program, state }: Turn): string | undefined {
  const isDue =
    program.finalStep !== undefined && state.active.size === 0 && !state.statuses.has(program.finalStep);
  return isDue && !state.cleanUp ? program.finalStep : undefined;
}

/** After a fatal failure, what is running may finish, but not a wait, a retry that is asleep, or what has yet to start. */
function isBusy({ halted, active, commands }: RunState, unstarted: readonly string[]): boolean {
  if (!halted) return active.size > 0;
  return [...commands].some(
    ([id, { suspension }]) => suspension?.wait.for !== 'time' && !unstarted.includes(id),
  );
}

function advanceStep(turn: Turn, run: StepRun): void {
  const step = stepNamed(turn.program, run.step);
  if (step.wait && !run.outcome) return advanceWait(turn, step, step.wait, run);
  if (step.loop && !run.loop) {
    if (turn.state.halted) return;
    try {
      openLoop(turn, run, step.loop);
    } catch (error) {
      return exitStep(turn, step, run, failureOf(error));
    }
  }
  if (run.loop && !run.loop.done) advanceLoop(turn, run, run.loop);
  if (run.loop && !run.loop.done) return;

  if (run.outcome || !needsCommand(step, turn.program)) exitStep(turn, step, run);
  else if (!run.issued && !turn.state.halted) issue(turn, run, step.loop ? 'loop-end' : 'step');
}

function openLoop(turn: Turn, run: StepRun, loop: Loop): void {
  const { step, earlier } = run;
  if (earlier?.run.loop) {
    const total = undoneItems(earlier.run.loop, earlier.running).length;
    return turn.record({ type: 'loop.resumed', step, total, ...paceOf(loop, turn.scope(run)) });
  }
  const plan = planLoop(loop, turn.scope(run), turn.state.identity.limits.loopItems);
  turn.record({ type: 'loop.started', step, total: plan.items?.length, ...plan });
}

function advanceLoop(turn: Turn, run: StepRun, loop: LoopState): void {
  if (!turn.state.halted) {
    issueItems(turn, run, loop, loop.width);
    while (mayClaim(loop)) issue(turn, run, 'claim');
  }
  if (isExhausted(loop)) {
    turn.record({
      type: 'loop.done',
      step: run.step,
      total: loop.items.length,
      failed: loop.failures.length,
    });
  }
}

export function issueAhead(turn: Turn, step: string): void {
  const run = turn.state.active.get(step);
  if (run?.loop && !turn.state.halted) issueItems(turn, run, run.loop, reachOf(run.loop));
}

function issueItems(turn: Turn, run: StepRun, loop: LoopState, reach: number): void {
  for (let index = nextItem(loop, reach); index !== undefined; index = nextItem(loop, reach))
    issue(turn, run, 'item', index);
}

/** For a loop, this asks about the command that follows its last item. */
function needsCommand(step: Step, program: Program): boolean {
  const { loop, tasks, contract, captures, sinks, cases } = step;
  if (captures.length > 0 || (loop && storesAggregate(step, program))) return true;
  if (loop) return loop.sinks.length > 0 || cases.some(({ events }) => events.includes('loop.done'));
  return tasks.length + sinks.length + cases.length > 0 || contract !== undefined;
}

function issue(turn: Turn, { step, visit, loop }: StepRun, role: Work['role'], index?: number): void {
  const slot = role === 'claim' ? `claim${loop?.claimsIssued}` : (index ?? role);
  turn.record({ type: 'command.issued', id: commandId(turn.state, visit, slot), step, role, index });
}
