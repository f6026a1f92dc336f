import {
  memoized,
  mergeArgs,
  readsOf,
  type Args,
  type Command,
  type Program,
  type Reads,
  type RunData,
  type Step,
  type Work,
} from '@noetl/dsl';
import { ownValue, setOwn } from '@noetl/template';
import { expected, resultOf, stepNamed } from './lookups';
import type { PendingCommand, RunState, StepRun } from './state';
import { readVariable, readVariables } from './variables';

/** A pending command as a runner gets it, with only the data that it can read. */
export function buildCommand(
  program: Program,
  state: RunState,
  id: string,
  pending: PendingCommand,
): Command {
  const step = stepNamed(program, pending.step);
  const run = expected(state.active.get(step.name), `running step "${step.name}"`);
  const reads = readsByRole(step, program);
  return {
    id,
    step: step.name,
    work: workOf(step, run, pending),
    run: dataRead(state, reads[pending.role]),
    args: argsOf(run, pending, reads),
    locals: { ...run.locals },
    maxTasks: state.identity.limits.steps,
    resume: pending.resume,
    ...(program.keychain.size > 0 && !hasRunTask(program, state) && { checksKeychain: true }),
  };
}

/** The part of a pending command in which the items of a loop differ. */
export function pendingWork(program: Program, state: RunState, id: string): Work | undefined {
  const pending = state.commands.get(id);
  const run = pending && state.active.get(pending.step);
  return run && workOf(stepNamed(program, pending.step), run, pending);
}

/** What any of these steps can read of the run's data. */
export function dataReadBy(program: Program, state: RunState, steps: readonly Step[]): RunData {
  const all = steps.map((step) => readsByRole(step, program).step);
  const names = new Set(all.flatMap((reads) => [...reads.names]));
  return dataRead(state, { names, whole: new Set(all.flatMap((reads) => [...reads.whole])) });
}

function dataRead(state: RunState, { names, whole }: Reads): RunData {
  const { identity, env, workload, variables, results } = state;
  const { executionId, catalogId, sealKey } = identity;
  return {
    executionId,
    catalogId,
    sealKey,
    env,
    workload: whole.has('workload') ? workload : pick(names, (name) => ownValue(workload, name)),
    variables: whole.has('variables')
      ? readVariables(variables)
      : pick(names, (name) => readVariable(variables, name)),
    results: whole.has('results') ? { ...results } : pick(names, (name) => ownValue(results, name)),
    ending: state.cleanUp?.ending,
  };
}

/** A loop does not count, as it may have had no items. */
function hasRunTask({ steps }: Program, { results }: RunState): boolean {
  return [...steps.values()].some(
    ({ name, tasks, loop }) => tasks.length > 0 && !loop && Object.hasOwn(results, name),
  );
}

type StepReads = Record<Work['role'] | 'collection', Reads>;

const readsByRole = memoized((step: Step, program: Program): StepReads => {
  const { args, tasks, contract, storage, sinks, captures, cases, loop } = step;
  const reads = (...parts: unknown[]): Reads => readsOf([parts, program.keychain, program.auth], program);
  const perItem = cases.filter(({ events }) => events.some((event) => event !== 'loop.done'));
  const atEnd = cases.filter(({ events }) => events.includes('loop.done'));
  return {
    step: reads(args, tasks, contract, storage, sinks, captures, cases),
    item: reads(args, tasks, contract, sinks, perItem),
    claim: reads(loop?.source),
    'loop-end': reads(storage, captures, loop?.sinks, atEnd),
    collection: readsOf(loop?.source, program),
  };
});

function workOf(step: Step, run: StepRun, { role, index = 0 }: PendingCommand): Work {
  if (role === 'loop-end') return { role, result: resultOf(step, run) };
  if (role !== 'item') return { role };
  const { items, isContinued } = expected(run.loop, 'loop');
  const total = step.loop?.source.kind === 'collection' ? items.length : undefined;
  return { role, item: { value: items[index] ?? null, index, total }, isContinued };
}

/** A step's body renders the step's own args itself. A claim and the end of a loop are given them. */
function argsOf({ args, ownArgs }: StepRun, { role }: PendingCommand, reads: StepReads): Args {
  if (role === 'step') return args;
  if (role === 'item') return withoutCollection(args, reads);
  const { names, whole } = reads[role];
  const values = whole.has('args') ? ownArgs : pick(names, (name) => ownValue(ownArgs, name));
  return mergeArgs({ values, composed: [] }, args);
}

/** A list that came as an arg, to be looped over, does not travel again with each of its items. */
function withoutCollection(args: Args, { collection, item }: StepReads): Args {
  const isLeftOut = (name: string): boolean =>
    collection.names.has(name) &&
    !item.names.has(name) &&
    !item.whole.has('args') &&
    Array.isArray(args.values[name]);
  const names = Object.keys(args.values);
  if (!names.some(isLeftOut)) return args;
  return { ...args, values: pick(names, (name) => (isLeftOut(name) ? undefined : args.values[name])) };
}

function pick<T>(names: Iterable<string>, read: (name: string) => T | undefined): Record<string, T> {
  const picked: Record<string, T> = {};
  for (const name of names) {
    const value = read(name);
    if (value !== undefined) setOwn(picked, name, value);
  }
  return picked;
}
