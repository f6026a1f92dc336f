import {
  applyWrite,
  ErrorView,
  evaluate,
  failure,
  failureOf,
  outcomeView,
  readsEvent,
  readsFailure,
  readsItemFailure,
  selectRoutes,
  takeTarget,
  type Arrival,
  type Failure,
  type PlaybookScope,
  type Route,
  type RunData,
  type Step,
  type StepResult,
  type Write,
} from '@noetl/dsl';
import type { ValueMap } from '@noetl/template';
import type { StepExit } from './events';
import { resultOf } from './lookups';
import { unansweredFailure } from './loop-state';
import type { StepRun } from './state';
import type { Turn } from './turn';

/** Ends a step: makes its writes and chooses where to go. `fault` is a failure that the engine itself met. */
export function exitStep(turn: Turn, step: Step, run: StepRun, fault?: Failure): void {
  const result = resultOf(step, run);
  const known = fault ?? result.error;
  const attempt = (error: Failure | undefined, otherwise: (thrown: Failure) => StepExit): StepExit => {
    try {
      const departure = new Departure(turn, step, run);
      return error ? departure.afterFailure({ ...result, error }, error) : departure.afterSuccess(result);
    } catch (thrown) {
      return otherwise(failureOf(thrown));
    }
  };
  const fatal = (error: Failure): StepExit => new Departure(turn, step, run).exit([], error, 'fatal');
  // A `set` or a route's args can fail too, and a handler may still answer that.
  turn.record(attempt(known, (error) => (known ? fatal(error) : attempt(error, fatal))));
}

class Departure {
  readonly #writes: Write[] = [];
  readonly #data: RunData;
  readonly #locals: ValueMap;

  constructor(
    private readonly turn: Turn,
    private readonly step: Step,
    private readonly run: StepRun,
  ) {
    this.#data = turn.data();
    this.#locals = { ...run.locals };
  }

  afterSuccess(result: StepResult): StepExit {
    const { step, run } = this;
    const itemFailure = run.loop && unansweredFailure(run.loop);
    const scope = (): PlaybookScope => {
      const plain = this.#scope(result, step.loop ? 'loop.done' : 'call.done');
      if (!itemFailure) return plain;
      const outcome = outcomeView({ ...result, error: itemFailure });
      return plain.with({ error: new ErrorView(itemFailure), outcome, output: outcome });
    };
    for (const { scope: where, path, value } of step.assignments) {
      this.#write({ scope: where === 'ctx' ? where : 'step', path, value: evaluate(value, scope()) });
    }

    const fromItems = [...(run.loop?.routes.values() ?? [])].map(({ arrival }) => arrival);
    const byRules = [...fromItems, ...(run.outcome?.routes ?? [])];
    const atEnd = scope();
    const routes = byRules.length > 0 ? [] : selectRoutes(step.router, atEnd);
    const arrivals = [...byRules, ...this.#take(routes, atEnd)];

    if (arrivals.length === 0 && step.router.routes.length > 0 && this.turn.program.deadEndFails) {
      return this.exit(
        [],
        failure('NO_ROUTE', 'no route matched, and "no_next_is_error" is set', step.at),
        'fatal',
      );
    }
    const answered =
      run.outcome?.answersFailure ?? routes.some(({ when }) => readsItemFailure(when, step.name));
    return itemFailure && !answered ? this.exit(arrivals, itemFailure, 'deferred') : this.exit(arrivals);
  }

  afterFailure(result: StepResult, error: Failure): StepExit {
    const { step, run } = this;
    const scope = this.#scope(result, 'call.error');
    const handlers = step.router.routes.filter(
      ({ when }) => readsFailure(when, step.name) || readsEvent(when),
    );
    const byRules = (run.outcome?.result.error && run.outcome.routes) || [];
    const arrivals =
      byRules.length > 0
        ? byRules
        : this.#take(selectRoutes({ ...step.router, routes: handlers }, scope), scope);
    return this.exit(arrivals, error, arrivals.length > 0 ? 'handled' : 'fatal');
  }

  exit(routes: readonly Arrival[], error?: Failure, consequence?: StepExit['consequence']): StepExit {
    const { name, at } = this.step;
    const placed = error && {
      file: this.turn.program.file,
      ...(error.line === undefined && at),
      ...error,
      step: name,
    };
    return { type: 'step.exit', step: name, writes: this.#writes, routes, error: placed, consequence };
  }

  #scope(result: StepResult, event: string): PlaybookScope {
    const { name, enveloped } = this.step;
    return this.turn
      .scope({ ...this.run, locals: this.#locals }, this.#data)
      .withResult(name, result, enveloped)
      .withEvent(event, name, result);
  }

  #take(routes: readonly Route[], scope: PlaybookScope): Arrival[] {
    return routes.flatMap(({ targets }) =>
      targets.map((target) => takeTarget(target, scope, (write) => this.#write(write))),
    );
  }

  #write(write: Write): void {
    this.#writes.push(write);
    applyWrite(write.scope === 'ctx' ? this.#data.variables : this.#locals, write);
  }
}
