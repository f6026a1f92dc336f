import { applyWrite, mergeArgs, NO_ARGS, type Arrival, type Program, type Write } from '@noetl/dsl';
import { setOwn } from '@noetl/template';
import type { CommandFinished, CommandIssued, RunEvent, RunInitialized, StepExit } from './events';
import { commandsOf, expected, resultOf, stepNamed } from './lookups';
import { finishClaim, finishItem, issueItem, startLoop } from './loop-state';
import type { RunState, RunStatus, StepRun } from './state';
import { deleteVariable, setVariables, writeVariable } from './variables';

/** Rebuilds a run from its events, or from any first part of them. Given a state, it folds them into that. */
export function replay(program: Program, events: readonly RunEvent[], from?: RunState): RunState {
  const [first] = events;
  const state = from ?? (first?.type === 'workflow.initialized' ? initialState(first) : undefined);
  if (!state) throw new Error('a history starts with workflow.initialized');
  for (const event of events) apply(program, state, event);
  return state;
}

export function initialState({ identity, env, workload, entry, deadline, error }: RunInitialized): RunState {
  const values = Object.fromEntries(entry.args.map((name) => [name, workload[name] ?? null]));
  return {
    identity,
    env,
    workload,
    variables: { values: {}, added: new Map(), origins: new Map() },
    deadline,
    status: 'RUNNING',
    waiting: new Map([[entry.step, { values, composed: [] }]]),
    active: new Map(),
    commands: new Map(),
    statuses: new Map(),
    results: {},
    stepsEntered: 0,
    failure: error,
    halted: error !== undefined,
  };
}

/** Folds one event into the state. It evaluates no template, so a history means the same for ever. */
export function apply(program: Program, state: RunState, event: RunEvent): void {
  switch (event.type) {
    case 'step.enter': {
      const { step, ownArgs = {}, deadline } = event;
      const args = state.waiting.get(step) ?? NO_ARGS;
      state.waiting.delete(step);
      state.stepsEntered += 1;
      state.active.set(step, {
        step,
        visit: state.stepsEntered,
        args,
        ownArgs,
        locals: {},
        deadline,
        issued: false,
      });
      state.statuses.set(step, 'RUNNING');
      return;
    }
    case 'step.skipped':
      state.waiting.delete(event.step);
      if (!state.statuses.has(event.step)) state.statuses.set(event.step, 'SKIPPED');
      return;
    case 'loop.started':
      runOf(state, event.step).loop = startLoop(event);
      return;
    case 'command.issued':
      return issue(state, event);
    case 'command.suspended': {
      const { wait, checkpoint, writes } = event.outcome;
      const until = event.at + 1000 * (wait.for === 'time' ? wait.seconds : wait.timeoutSeconds);
      expected(state.commands.get(event.id), `command ${event.id}`).suspension = { wait, checkpoint, until };
      return write(state, runOf(state, event.step), event.at, writes);
    }
    case 'command.completed':
    case 'command.failed':
      return finish(program, state, event);
    case 'loop.done':
      expected(runOf(state, event.step).loop, 'loop').done = true;
      return;
    case 'step.exit':
      return exit(program, state, event);
    case 'workflow.failed':
      state.failure ??= event.error;
      state.halted = true;
      return;
    case 'playbook.completed':
      return end(state, 'COMPLETED');
    case 'playbook.failed':
      state.failure = event.error;
      return end(state, 'FAILED');
    case 'execution.cancelled':
      return end(state, 'CANCELLED');
    case 'workflow.initialized':
      return setVariables(state.variables, event.variables, { type: 'user_defined', at: event.at });
    case 'variables.set':
      return setVariables(state.variables, event.variables, { ...event.origin, at: event.at });
    case 'variables.deleted':
      return event.names.forEach((name) => deleteVariable(state.variables, name));
    case 'warning':
      return;
  }
}

function issue(state: RunState, { id, step, role, index, resumes, child }: CommandIssued): void {
  if (resumes !== undefined) {
    const { suspension, ...before } = expected(state.commands.get(resumes), `command ${resumes}`);
    state.commands.delete(resumes);
    state.commands.set(id, { ...before, resume: { checkpoint: suspension?.checkpoint, child } });
    return;
  }
  const run = runOf(state, step);
  const { loop } = run;
  if (loop && index !== undefined) {
    issueItem(loop, index);
  } else if (loop && role === 'claim') {
    loop.claimsIssued += 1;
    loop.claimsRunning += 1;
  } else {
    run.issued = true;
  }
  state.commands.set(id, { step, role, index, framesClosed: loop?.framesClosed });
}

function finish(program: Program, state: RunState, { id, outcome, at }: CommandFinished & RunEvent): void {
  const { step, role, index, framesClosed = 0 } = expected(state.commands.get(id), `command ${id}`);
  const run = runOf(state, step);
  state.commands.delete(id);
  write(state, run, at, outcome.writes);
  if (run.loop && index !== undefined)
    finishItem(run.loop, expected(stepNamed(program, step).loop, 'loop'), index, outcome);
  else if (run.loop && role === 'claim')
    finishClaim(run.loop, outcome.result, framesClosed, state.identity.limits.loopItems);
  else run.outcome = outcome;
}

function exit(
  program: Program,
  state: RunState,
  { step: name, writes, routes, error, consequence, at }: StepExit & RunEvent,
): void {
  const step = stepNamed(program, name);
  const run = runOf(state, name);
  const result = resultOf(step, run);
  state.active.delete(name);
  // Only a step that has timed out still has commands.
  if (error) for (const [id] of commandsOf(state, name)) state.commands.delete(id);
  // A loop that routes on keeps its aggregate as it is: the failures are counted inside.
  setOwn(state.results, name, error && consequence !== 'deferred' ? { ...result, error } : result);
  state.statuses.set(name, error ? 'FAILED' : 'COMPLETED');
  if (!error && step.tasks.length > 0 && (name !== 'end' || state.resultStep === undefined))
    state.resultStep = name;
  if (error && consequence !== 'handled') state.failure ??= error;
  if (consequence === 'fatal') state.halted = true;
  write(state, run, at, writes);
  for (const arrival of routes) arrive(program, state, arrival);
}

function arrive({ steps }: Program, { waiting }: RunState, { step, args }: Arrival): void {
  if (steps.has(step)) waiting.set(step, mergeArgs(waiting.get(step) ?? NO_ARGS, args));
}

function write(state: RunState, run: StepRun, at: number, writes: readonly Write[] = []): void {
  for (const each of writes) {
    if (each.scope === 'ctx')
      writeVariable(state.variables, each, { type: 'step_result', step: run.step, at });
    else applyWrite(run.locals, each);
  }
}

function end(state: RunState, status: RunStatus): void {
  state.status = status;
  for (const step of state.active.keys()) state.statuses.set(step, 'CANCELLED');
  state.active.clear();
  state.waiting.clear();
  state.commands.clear();
}

function runOf({ active }: RunState, step: string): StepRun {
  return expected(active.get(step), `running step "${step}"`);
}
