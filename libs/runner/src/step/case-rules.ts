import {
  evaluate,
  evaluateMap,
  failure,
  holds,
  mergeArgs,
  readsEvent,
  readsFailure,
  readsItemFailure,
  selectRoutes,
  takeTarget,
  type Arrival,
  type CaseEvent,
  type CaseRetry,
  type CaseRule,
  type Failure,
  type PlaybookScope,
  type Route,
  type StepResult,
  type Write,
} from '@noetl/dsl';
import { isMap, toText, type ValueMap } from '@noetl/template';
import { attemptLimit, delayAfter } from '../backoff';
import type { CommandContext } from '../command-context';
import { toFailure } from '../failures';
import { fetching } from '../secrets/on-demand';
import { runSinks } from '../task/sinks';
import { collectPage, withCollected } from './collect';

/** What the rules made of one attempt. */
export interface Verdict {
  readonly result: StepResult;
  /** Seconds until the tool is to be called again. */
  readonly again?: number;
  readonly answersFailure?: true;
}

/** Applies a step's `case` rules to the events of one attempt. */
export class CaseRules {
  readonly #fired = new Set<CaseRule>();
  #result: StepResult;

  constructor(
    private readonly context: CommandContext,
    /** Absent before the call. */
    private readonly outcome: StepResult | undefined,
    private readonly scopeOf: (result: StepResult | undefined) => PlaybookScope,
  ) {
    this.#result = outcome ?? { value: null };
  }

  async apply(...events: CaseEvent[]): Promise<Verdict> {
    const { step, progress, signal } = this.context;
    for (const event of events) {
      const rule = await fetching(() => this.#match(event));
      if (!rule) continue;
      this.#fired.add(rule);
      const outcome = await this.#act(rule, event).catch((error: unknown) => ({
        error: toFailure(error, signal),
      }));
      if ('again' in outcome) return { result: this.#result, again: outcome.again };
      if (outcome.error) {
        progress.routes = [];
        return { result: { ...this.#result, error: outcome.error } };
      }
    }
    const answers = events.includes('loop.done') && progress.routes.length > 0;
    const answersFailure = answers && [...this.#fired].some(({ when }) => readsItemFailure(when, step.name));
    return {
      result: withCollected(this.#result, progress.collected),
      ...(answersFailure && { answersFailure }),
    };
  }

  #match(event: CaseEvent): CaseRule | undefined {
    const { cases, name } = this.context.step;
    const failed = this.#result.error !== undefined;
    // Rules that do not ask for an event form one if/else chain, of which one link fires.
    const chainIsSpent = [...this.#fired].some(({ when }) => !readsEvent(when));
    const rules = cases.filter((rule) => rule.events.includes(event) && !this.#fired.has(rule));
    if (rules.length === 0) return undefined;

    const scope = this.#scope(event);
    const match = rules.find(({ when }) => {
      if (!when || (chainIsSpent && !readsEvent(when))) return false;
      const isHandler = readsFailure(when, name) || (event === 'call.error' && readsEvent(when));
      return (!failed || isHandler) && holds(when, scope);
    });
    return match ?? (failed || this.#fired.size > 0 ? undefined : rules.find(({ when }) => !when));
  }

  async #act({ actions, at }: CaseRule, event: CaseEvent): Promise<{ again: number } | { error?: Failure }> {
    const { context } = this;
    const scope = (): PlaybookScope => this.#scope(event);
    const { result, retry, failure: reason } = actions;

    await context.assign(actions.assignments, scope());
    for (const log of actions.logs)
      context.log('stdout', toText(await fetching(() => evaluate(log, scope()))));
    for (const collect of actions.collects) await collectPage(context, collect, this.#result, scope(), at);
    const error = await runSinks(
      context,
      actions.sinks,
      withCollected(this.#result, context.progress.collected),
      scope(),
    );
    if (error) return { error };
    if (result)
      this.#result = { value: await fetching(() => evaluate(result, scope())), error: this.#result.error };
    if (reason)
      return {
        error: failure('RULE_FAILED', toText(await fetching(() => evaluate(reason, scope()))), reason.at),
      };

    const mayRepeat = event !== 'step.enter' && event !== 'loop.done';
    const again = retry && mayRepeat ? await this.#repeat(retry, scope()) : undefined;
    if (again !== undefined) return { again };
    await this.#route(actions.routes, event, scope());
    return {};
  }

  /** Prepares the next page or attempt, and gives the delay before it. */
  async #repeat({ backoff, page }: CaseRetry, scope: PlaybookScope): Promise<number | undefined> {
    const { progress } = this.context;
    const { error } = this.#result;
    if (!page) {
      const delay = await fetching(() => delayAfter(progress.attempt, backoff, error, scope));
      if (delay !== undefined) progress.attempt += 1;
      return delay;
    }
    if (progress.page >= (await fetching(() => attemptLimit(backoff, scope)))) {
      scope.warn(
        `paging stopped after ${progress.page} pages, as "max_attempts" allows no more`,
        backoff.attempts.at,
      );
      return undefined;
    }
    progress.overrides = mergeOverrides(
      progress.overrides ?? {},
      await fetching(() => evaluateMap('retry', page, scope)),
    );
    progress.page += 1;
    progress.attempt = 1;
    return 0;
  }

  async #route(routes: readonly Route[], event: CaseEvent, scope: PlaybookScope): Promise<void> {
    const { arrivals, writes } = await fetching(() => {
      const made: Write[] = [];
      const targets = selectRoutes({ mode: 'guards-first', routes }, scope).flatMap((route) => route.targets);
      return {
        arrivals: targets.map((target) => takeTarget(target, scope, (write) => made.push(write))),
        writes: made,
      };
    });
    for (const write of writes) this.context.write(write);
    const aggregate = { values: { loop_results: this.#result.value }, composed: [] };
    const withAggregate = (arrival: Arrival): Arrival => ({
      ...arrival,
      args: mergeArgs(aggregate, arrival.args),
    });
    this.context.progress.routes.push(...(event === 'loop.done' ? arrivals.map(withAggregate) : arrivals));
  }

  #scope(event: CaseEvent): PlaybookScope {
    const { step, progress } = this.context;
    const result = this.outcome && withCollected(this.#result, progress.collected);
    const { attempt } = progress;
    return this.scopeOf(result).withEvent(event, step.name, result).with({ _attempt: attempt }, { attempt });
  }
}

/** Each page keeps what earlier pages changed. */
function mergeOverrides(earlier: ValueMap, later: ValueMap): ValueMap {
  const merged = { ...earlier, ...later };
  for (const key of ['params', 'headers']) {
    const [before, after] = [earlier[key], later[key]];
    if (isMap(before) && isMap(after)) merged[key] = { ...before, ...after };
  }
  return merged;
}
