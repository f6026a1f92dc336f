import {
  extended,
  evaluateArgs,
  mergeArgs,
  outcomeView,
  ResultView,
  stepView,
  valueOfStep,
  type Args,
  type Bindings,
  type Failure,
  type PlaybookScope,
  type StepResult,
  type Task,
} from '@noetl/dsl';
import { ownValue, setOwn } from '@noetl/template';
import { retryReason } from '../backoff';
import { breathe, needsBreath } from '../breathe';
import type { CommandContext } from '../command-context';
import { joinContracts } from '../contract';
import { toFailure } from '../failures';
import type { PipelineProgress } from '../progress';
import { storeIfLarge } from '../results/store-large';
import { fetching } from '../secrets/on-demand';
import { callTask, type Call } from './call';
import { splitOverrides } from './input';
import { applyPolicy, usualMove, type Move } from './policy';
import { runSinks } from './sinks';
import { retryDelay } from './task-retry';
import { callChain, flatten } from './workbook';

/** Runs tasks in order, under their retries and rules, from wherever the command's progress stands. */
export class Pipeline {
  /** The args of the latest call. */
  args: Args;

  constructor(
    private readonly context: CommandContext,
    private readonly tasks: readonly Task[],
    private readonly stepArgs: Args,
    private readonly extraNames: Bindings = {},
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
        progress.visits[progress.position] = (progress.visits[progress.position] ?? 0) + 1;
        progress.position = move.position;
        progress.attempt = 1;
      } else {
        progress.attempt += 1;
        this.context.pause(move.delay, retryReason(progress.attempt - 1, result.error));
      }
    }
    const { lastSuccess, previous } = progress;
    const value = lastSuccess ? lastSuccess.value : (previous?.value ?? null);
    return this.#withTasks({ value, meta: previous?.meta, large: lastSuccess?.large }, lastSuccess?.task);
  }

  async #attempt(written: Task): Promise<{ task: Task; result: StepResult }> {
    const { context } = this;
    if (needsBreath()) await breathe();
    const startedAt = performance.now();
    let task = written;
    let result: StepResult;
    try {
      context.signal.throwIfAborted();
      const call = await fetching(() => this.#prepare(written));
      task = call.task;
      this.args = call.args;
      result = await storeIfLarge(context, await callTask(context, call), call.scope, task);
    } catch (error) {
      result = { value: null, error: toFailure(error, context.signal) };
    }
    const meta = { attempt: this.#attemptNumber(), duration_ms: Math.round(performance.now() - startedAt) };
    return { task, result: extended(result, { meta }) };
  }

  /** Args rise from the workbook entry through the task and the step to the route, each seeing those above it. */
  #prepare(written: Task): Call {
    const { program, progress, step } = this.context;
    const asWritten = this.#scope(written, this.stepArgs);
    const chain = callChain(program, written, asWritten);
    const task = flatten(chain);
    const scopeWith = (args: Args): PlaybookScope =>
      task === written && args === this.stepArgs ? asWritten : this.#scope(task, args);
    let args = chain.reduce(
      (above, link) => mergeArgs(evaluateArgs(link.args, scopeWith(above)), above),
      this.stepArgs,
    );

    const page = progress.overrides && splitOverrides(task, progress.overrides);
    if (page) args = mergeArgs(args, { values: page.args, composed: [] });
    // The step's own `assert.expects` is about what its first call is given.
    const expects =
      step.contract && written === step.tasks[0] ? { ...step.contract, returns: [] } : undefined;
    const checked = expects ? { ...task, contract: joinContracts(task.contract, expects) } : task;
    return { task: checked, args, page: page?.fields, scope: scopeWith(args) };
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
    const { value, large } = result;
    if (large ?? progress.large) progress.large = { ...progress.large, [task.name]: large };
    if (!result.error) progress.lastSuccess = { task: task.name, value, large };
    if (!result.error && task.assignments.length > 0) await context.assign(task.assignments, scope());

    const move =
      task.policy.length > 0
        ? await applyPolicy(context, this.tasks, task, result, scope)
        : usualMove(context, result);
    if (move.to !== 'task' || result.error || task.sinks.length === 0) return move;

    const error = await runSinks(context, task.sinks, result, scope());
    return error ? { to: 'failure', error } : move;
  }

  #scope(task: Task, args: Args): PlaybookScope {
    const { values, large = {}, previous, lastSuccess } = this.#progress;
    const { step, progress } = this.context;
    const attempt = this.#attemptNumber();
    const outcome = previous && outcomeView(previous);
    const byName = step.isPipeline
      ? Object.entries(values).map(
          ([name, value]) => [name, stepView({ value, large: ownValue(large, name) })] as const,
        )
      : [];
    const names = {
      _task: task.name,
      _attempt: attempt,
      _prev: lastSuccess ? stepView({ value: lastSuccess.value, large: lastSuccess.large }) : null,
      attempt: (task.retry ?? step.cases.some(({ actions }) => actions.retry)) ? attempt : undefined,
      results: step.isPipeline && byName.length > 0 ? new ResultView(values) : undefined,
      outcome,
      output: outcome,
    };
    return this.context
      .scope(args)
      .with({ ...names, ...this.extraNames }, progress.bare, Object.fromEntries(byName));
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
    return extended(result, { tasks: { last, others } });
  }
}
