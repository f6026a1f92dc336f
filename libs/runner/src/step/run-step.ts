import {
  evaluateArgs,
  evaluateIfDefined,
  evaluateNumber,
  mergeArgs,
  ownPart,
  PlaybookError,
  type Args,
  type Cursor,
  type PlaybookScope,
  type StepResult,
} from '@noetl/dsl';
import { retryReason } from '../backoff';
import type { CommandContext } from '../command-context';
import { checkContract } from '../contract';
import { toFailure } from '../failures';
import { freshPipeline } from '../progress';
import { storeIfLarge } from '../results/store-large';
import { fetching, type Awaitable } from '../secrets/on-demand';
import { Pipeline } from '../task/pipeline';
import { runSinks } from '../task/sinks';
import { CaseRules, type Verdict } from './case-rules';

/** Does the work of one command. */
export function runWork(context: CommandContext): Promise<Verdict> {
  const { work } = context.command;
  const source = context.step.loop?.source;
  if (work.role === 'loop-end') return endLoop(context, work.result);
  return work.role === 'claim' && source?.kind === 'cursor' ? claim(context, source) : runBody(context);
}

/** The whole of a step without a loop, or one item of a loop. */
async function runBody(context: CommandContext): Promise<Verdict> {
  const { step, command, progress } = context;
  let args = command.args;
  const scopeOf = (result: StepResult | undefined): PlaybookScope => {
    const scope = context.scope(args);
    return result ? scope.withResult(step.name, result, step.enveloped) : scope;
  };
  const renderArgs = (): Awaitable<Args> =>
    fetching(() => mergeArgs(evaluateArgs(step.args, context.scope()), command.args));

  if (!command.resume && step.cases.some(({ events }) => events.includes('step.enter'))) {
    args = await renderArgs();
    const entered = await new CaseRules(context, undefined, scopeOf).apply('step.enter');
    if (entered.result.error) return entered;
  }

  for (;;) {
    let result: StepResult = { value: { status: 'noop', step: step.name } };
    try {
      args = await renderArgs();
      if (step.tasks.length > 0) {
        const pipeline = new Pipeline(context, step.tasks, args);
        result = await pipeline.run();
        if (!step.isPipeline) args = pipeline.args;
      } else {
        checkContract('expects', step.contract?.expects, args.values);
      }
      if (!result.error) result = await store(context, result, scopeOf);
    } catch (error) {
      result = { value: null, error: toFailure(error, context.signal) };
    }
    if (result.error) progress.routes = [];
    if (step.cases.length === 0) return { result };

    const verdict = await new CaseRules(context, result, scopeOf).apply(
      result.error ? 'call.error' : 'call.done',
      'step.exit',
    );
    if (verdict.again === undefined) {
      if (step.loop || verdict.result.error || verdict.result.value === result.value) return verdict;
      // The rules have collected pages or replaced the value, since it was stored and variables were set.
      const replaced = await storeIfLarge(context, verdict.result, scopeOf(undefined));
      await capture(context, replaced, scopeOf);
      return { ...verdict, result: replaced };
    }
    progress.pipeline = freshPipeline();
    context.pause(verdict.again, retryReason(progress.attempt - 1, result.error));
  }
}

type ScopeOf = (result: StepResult) => PlaybookScope;

async function store(context: CommandContext, result: StepResult, scopeOf: ScopeOf): Promise<StepResult> {
  const { contract, loop, sinks } = context.step;
  try {
    checkContract('returns', contract?.returns, result.value);
    if (!loop) await capture(context, result, scopeOf);
    const error = sinks.length > 0 ? await runSinks(context, sinks, result, scopeOf(result)) : undefined;
    return error ? { ...result, error } : result;
  } catch (error) {
    return { ...result, error: toFailure(error, context.signal) };
  }
}

/** Sets the step's `vars`. An entry that fails, or is undefined, is skipped. */
async function capture(context: CommandContext, result: StepResult, scopeOf: ScopeOf): Promise<void> {
  for (const { path, value: expr } of context.step.captures) {
    const scope = scopeOf(result);
    try {
      const value = await fetching(() => evaluateIfDefined(expr, scope));
      if (value !== undefined) context.write({ scope: 'ctx', path, value });
    } catch (error) {
      if (!(error instanceof PlaybookError)) throw error;
      scope.warn(`"${path.join('.')}" is not set: ${error.message}`, error.at);
    }
  }
}

async function endLoop(context: CommandContext, gathered: StepResult): Promise<Verdict> {
  const { name, enveloped, loop } = context.step;
  const aggregate = await storeIfLarge(context, gathered, context.scope());
  const scopeOf = (result: StepResult = aggregate): PlaybookScope =>
    context.scope().withResult(name, result, enveloped);
  if (!aggregate.error) {
    await capture(context, aggregate, scopeOf);
    const error = await runSinks(context, loop?.sinks ?? [], aggregate, scopeOf());
    if (error) return { result: { ...aggregate, error } };
  }
  const verdict = await new CaseRules(context, aggregate, scopeOf).apply('loop.done');
  if (verdict.result.value === aggregate.value) return verdict;
  return { ...verdict, result: await storeIfLarge(context, verdict.result, context.scope()) };
}

/** Gives the items of one frame: its rows, or the list of them as one item. */
async function claim(context: CommandContext, cursor: Cursor): Promise<Verdict> {
  const maxRows = await fetching(() => evaluateNumber('max_rows', cursor.maxRows, context.scope(), 1));
  const names = { __frame_max_rows: maxRows };
  const { value, error } = await new Pipeline(context, [cursor.claim], context.command.args, names).run();
  if (error)
    return {
      result: { value: null, error: { ...error, message: `the cursor's claim failed: ${error.message}` } },
    };

  const rows = [value, ownPart(value, 'rows'), ownPart(value, 'data')].find((candidate) =>
    Array.isArray(candidate),
  );
  if (!rows) throw new PlaybookError("the cursor's claim must give a list of rows", cursor.claim.at);
  return { result: { value: cursor.process === 'frame' && rows.length > 0 ? [rows] : rows } };
}
