import {
  evaluate,
  evaluateArgs,
  failure,
  holds,
  mergeArgs,
  outcomeView,
  ResultView,
  stepView,
  valueOfStep,
  type Args,
  type Failure,
  type PlaybookScope,
  type PolicyRule,
  type StepResult,
  type Task,
} from '@noetl/dsl';
import { setOwn, toText } from '@noetl/template';
import { delayAfter, retryReason } from '../backoff';
import type { CommandContext } from '../command-context';
import { joinContracts } from '../contract';
import { toFailure } from '../failures';
import type { PipelineProgress } from '../progress';
import { fetching } from '../secrets/on-demand';
import { callTask, type Call } from './call';
import { splitOverrides } from './input';
import { runSinks } from './sinks';
import { retryDelay } from './task-retry';
import { callChain, flatten } from './workbook';

/** What comes after an attempt. */
type Move =
  | { readonly to: 'task'; readonly position: number }
  | { readonly to: 'retry'; readonly delay: number }
  | { readonly to: 'failure'; readonly error: Failure };

/** Runs tasks in order, under their retries and rules, from wherever the command's progress stands. */
export class Pipeline {
  /** The args of the latest call. */
  args: Args;

  constructor(
    private readonly context: CommandContext,
    private readonly tasks: readonly Task[],
    private readonly stepArgs: Args,
    private readonly outerScope: () => PlaybookScope,
  ) {
    this.args = stepArgs;
  }

  get #progress(): PipelineProgress {
    return this.context.progress.pipeline;
  }

  async run(): Promise<StepResult> {
    const progress = this.#progress;
    for (let written = this.tasks[progress.position]; written; written = this.tasks[progress.position]) {
      const { task, result } = await this.#attempt(written);
      const move = await this.#decide(task, result);
      if (move.to === 'failure') return this.#failed(task, result, move.error);
      if (move.to === 'task') {
        progress.position = move.position;
        progress.attempt = 1;
      } else {
        progress.attempt += 1;
        this.context.pause(move.delay, retryReason(progress.attempt - 1, result.error));
      }
    }
    const { lastSuccess, previous } = progress;
    const value = lastSuccess ? lastSuccess.value : (previous?.value ?? null);
    return this.#withTasks({ value, meta: previous?.meta }, lastSuccess?.task);
  }

  async #attempt(written: Task): Promise<{ task: Task; result: StepResult }> {
    const { context } = this;
    const startedAt = performance.now();
    let task = written;
    let result: StepResult;
    try {
      context.signal.throwIfAborted();
      const call = await fetching(() => this.#prepare(written));
      task = call.task;
      this.args = call.args;
      result = await callTask(context, call);
    } catch (error) {
      result = { value: null, error: toFailure(error, context.signal) };
    }
    const meta = { attempt: this.#attemptNumber(), duration_ms: Math.round(performance.now() - startedAt) };
    return { task, result: { ...result, meta } };
  }

  /** Args rise from the workbook entry through the task and the step to the route, each seeing those above it. */
  #prepare(written: Task): Call {
    const { program, progress, step } = this.context;
    const chain = callChain(program, written, this.#scope(written, this.stepArgs));
    const task = flatten(chain);
    let args = chain.reduce(
      (above, link) => mergeArgs(evaluateArgs(link.args, this.#scope(task, above)), above),
      this.stepArgs,
    );

    const page = progress.overrides && splitOverrides(task, progress.overrides);
    if (page) args = mergeArgs(args, { values: page.args, composed: [] });
    // The step's own `assert.expects` is about what its first call is given.
    const expects =
      step.contract && written === step.tasks[0] ? { ...step.contract, returns: [] } : undefined;
    const checked = expects ? { ...task, contract: joinContracts(task.contract, expects) } : task;
    return { task: checked, args, page: page?.fields, scope: this.#scope(task, args) };
  }

  async #decide(task: Task, result: StepResult): Promise<Move> {
    const { context } = this;
    const progress = this.#progress;
    const scope = (): PlaybookScope =>
      this.#scope(task, this.args).withResult(task.name, result, context.step.enveloped);

    progress.tasksRun += 1;
    const { retry } = task;
    const delay = retry && (await fetching(() => retryDelay(retry, result, progress.attempt, scope())));
    if (delay !== undefined) return { to: 'retry', delay };

    progress.previous = result;
    progress.values = { ...progress.values };
    setOwn(progress.values, task.name, valueOfStep(result));
    if (!result.error) progress.lastSuccess = { task: task.name, value: result.value };
    if (!result.error && task.assignments.length > 0) await context.assign(task.assignments, scope());

    const rule =
      task.policy.length > 0
        ? await fetching(() => task.policy.find(({ when }) => holds(when, scope())))
        : undefined;
    if (rule) await context.assign(rule.assignments, scope());
    const move = rule ? await fetching(() => this.#obey(rule, result, scope())) : this.#byDefault(result);
    if (move.to !== 'task' || result.error || task.sinks.length === 0) return move;

    const error = await runSinks(context, task.sinks, result, scope());
    return error ? { to: 'failure', error } : move;
  }

  #byDefault({ error }: StepResult): Move {
    return error ? { to: 'failure', error } : { to: 'task', position: this.#progress.position + 1 };
  }

  #obey({ action, at }: PolicyRule, { error }: StepResult, scope: PlaybookScope): Move {
    const { position, attempt, tasksRun } = this.#progress;
    switch (action.do) {
      case 'continue':
        return { to: 'task', position: position + 1 };
      case 'break':
        return { to: 'task', position: this.tasks.length };
      case 'jump': {
        const { maxTasks } = this.context.command;
        if (tasksRun < maxTasks)
          return { to: 'task', position: this.tasks.findIndex(({ name }) => name === action.to) };
        const message = `the step has reached the limit of ${maxTasks} tasks (NOETL_MAX_STEPS); does this jump go round for ever?`;
        return { to: 'failure', error: failure('STEP_LIMIT', message, at) };
      }
      case 'retry': {
        const delay = delayAfter(attempt, action.backoff, error, scope);
        if (delay !== undefined) return { to: 'retry', delay };
        const exhausted = failure(
          'RETRY_EXHAUSTED',
          `a rule still asks for a retry after ${attempt} attempts`,
          at,
        );
        return { to: 'failure', error: error ?? exhausted };
      }
      case 'fail': {
        const base = error ?? failure('RULE_FAILED', 'a rule failed the task', at);
        return {
          to: 'failure',
          error: action.message ? { ...base, message: toText(evaluate(action.message, scope)) } : base,
        };
      }
    }
  }

  #scope(task: Task, args: Args): PlaybookScope {
    const { values, previous, lastSuccess } = this.#progress;
    const { step, progress } = this.context;
    const attempt = this.#attemptNumber();
    const outcome = previous && outcomeView(previous);
    const byName = step.isPipeline
      ? Object.entries(values).map(([name, value]) => [name, stepView({ value })] as const)
      : [];
    const names = {
      _task: task.name,
      _attempt: attempt,
      _prev: lastSuccess ? stepView({ value: lastSuccess.value }) : null,
      attempt: (task.retry ?? step.cases.some(({ actions }) => actions.retry)) ? attempt : undefined,
      results: step.isPipeline && byName.length > 0 ? new ResultView(values) : undefined,
      data: step.enveloped && !Object.hasOwn(args.values, 'data') ? args.values : undefined,
      outcome,
      output: outcome,
    };
    return this.outerScope().withArgs(args.values).with(names, progress.bare, Object.fromEntries(byName));
  }

  #attemptNumber(): number {
    const { attempt } = this.#progress;
    return attempt > 1 ? attempt : this.context.progress.attempt;
  }

  #failed({ name }: Task, result: StepResult, error: Failure): StepResult {
    const attempts = this.#attemptNumber();
    const details = {
      ...(this.context.step.isPipeline && { task: name }),
      ...(attempts > 1 && { attempts }),
    };
    return this.#withTasks({ ...result, error: { ...error, ...details } }, name);
  }

  #withTasks(result: StepResult, last: string | undefined): StepResult {
    if (!this.context.step.isPipeline) return result;
    const others = Object.fromEntries(
      Object.entries(this.#progress.values).filter(([name]) => name !== last),
    );
    return { ...result, tasks: { last, others } };
  }
}
