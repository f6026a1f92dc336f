import { memoized, onlyReads, type Command, type Program, type RunData, type Step } from '@noetl/dsl';
import { commandId } from './calls';
import { dataReadBy } from './commands';
import { stepNamed } from './lookups';
import type { RunState } from './state';

export interface StraightRun {
  readonly steps: readonly Pick<Command, 'id' | 'step'>[];
  /** For all of them and the command before, short of their own results. */
  readonly data: RunData;
}

/**
 * The commands that are sure to follow one, for as long as each succeeds and writes no variable.
 * They all only read, so a runner may take them on before they are issued.
 */
export function straightRunAfter(
  program: Program,
  state: RunState,
  { step: name, work, resume }: Command,
  most: number,
): StraightRun | undefined {
  const { stepsEntered, identity } = state;
  if (work.role !== 'step' || resume || !isAlone(state)) return undefined;
  const first = stepNamed(program, name);
  const room = Math.min(most, identity.limits.steps - stepsEntered);
  const steps: Step[] = [];
  for (
    let next = sureSuccessor(first, program);
    next && steps.length < room;
    next = sureSuccessor(next, program)
  )
    steps.push(next);
  if (steps.length === 0) return undefined;
  return {
    steps: steps.map(({ name: step }, index) => ({
      id: commandId(state, stepsEntered + index + 1, 'step'),
      step,
    })),
    data: dataReadBy(program, state, [first, ...steps]),
  };
}

/** No other branch, clean-up or earlier attempt has a say in what comes next. */
function isAlone({ active, waiting, halted, cleanUp, unfinished }: RunState): boolean {
  return active.size === 1 && waiting.size === 0 && !halted && !cleanUp && unfinished.steps.size === 0;
}

const sureSuccessor = memoized((step: Step, program: Program): Step | undefined => {
  const [route, ...otherRoutes] = step.router.routes;
  const [target, ...otherTargets] = route?.targets ?? [];
  const next = target && program.steps.get(target.step);
  if (!next || route?.when || otherRoutes.length + otherTargets.length > 0) return undefined;
  const passesNothing = !target.args && target.assignments.length + step.assignments.length === 0;
  const startsAtOnce = next.admission.length === 0 && !next.timeout && next.pool === step.pool;
  return passesNothing && startsAtOnce && isPlainRead(step) && isPlainRead(next) ? next : undefined;
});

function isPlainRead({ tasks, loop, wait, storage, sinks, cases }: Step): boolean {
  return (
    tasks.length > 0 &&
    tasks.every(onlyReads) &&
    !loop &&
    !wait &&
    !storage &&
    sinks.length + cases.length === 0
  );
}
