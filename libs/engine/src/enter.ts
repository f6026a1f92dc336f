import {
  entriesOf,
  evaluate,
  failure,
  holds,
  memoized,
  NO_ARGS,
  PlaybookError,
  readsOf,
  type Expr,
  type Program,
  type Step,
} from '@noetl/dsl';
import { setOwn, type ValueMap } from '@noetl/template';
import type { Turn } from './turn';

const PER_ITEM_NAMES = ['iter', 'loop', '_loop', 'loop_index', 'index', 'batch'];

/** Starts a step, unless its admission rules deny it or the run has had too many. */
export function enterStep(turn: Turn, step: Step): void {
  const { state, program } = turn;
  const limit = state.identity.limits.steps;
  if (state.stepsEntered >= limit) {
    const message = `the run has reached the limit of ${limit} steps (NOETL_MAX_STEPS); does a route go round for ever?`;
    const error = { ...failure('STEP_LIMIT', message, step.at), step: step.name, file: program.file };
    return turn.record({ type: 'workflow.failed', error });
  }

  const arrival = { step: step.name, args: state.waiting.get(step.name) ?? NO_ARGS, ownArgs: {}, locals: {} };
  const ownArgs: ValueMap = {};
  for (const [name, expr] of argsReadByEngine(step, program)) {
    try {
      setOwn(ownArgs, name, evaluate(expr, turn.scope(arrival)));
    } catch (error) {
      // The step's command renders the same arg, and reports the fault.
      if (!(error instanceof PlaybookError)) throw error;
    }
  }
  const rule = step.admission.find(({ when }) => holds(when, turn.scope({ ...arrival, ownArgs })));
  if (rule?.allow === false) turn.record({ type: 'step.skipped', step: step.name });
  else
    turn.record({ type: 'step.enter', step: step.name, ...(Object.keys(ownArgs).length > 0 && { ownArgs }) });
}

/** A step's args are rendered where it runs. The engine needs only those that its own templates name. */
const argsReadByEngine = memoized((step: Step, program: Program): [string, Expr][] => {
  const { admission, loop, assignments, router, tasks, isPipeline } = step;
  const { names } = readsOf([admission, loop && { ...loop, sinks: [] }, assignments, router], program);
  const namesArgs = names.has('args') || names.has('input');
  const owners = namesArgs && !isPipeline ? [...tasks, step] : [step];
  const isPerItem = (expr: Expr): boolean =>
    loop !== undefined &&
    [loop.iterator, ...PER_ITEM_NAMES].some((name) => readsOf(expr, program).names.has(name));
  return owners
    .flatMap(({ args }) => [...(entriesOf(args) ?? [])])
    .filter(([name, expr]) => names.has(name) && !isPerItem(expr));
});
