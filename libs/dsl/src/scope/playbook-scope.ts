import {
  HostFunction,
  ownValue,
  setOwn,
  type Binding,
  type Value,
  type ValueMap,
  type View,
} from '@noetl/template';
import type { Position } from '../diagnostic';
import type { TemplateExpr, Warning, WarningScope } from '../expr';
import { errorObject } from '../failure';
import type { RunData, StepResult } from '../protocol';
import { envelopeView, outcomeView, stepView } from './step-views';
import { ErrorView, FallbackView, OverlayView, plainOf, ResultView } from './views';

export type Bindings = Readonly<Record<string, Binding | undefined>>;

/** What differs between the engine's scope and the runner's. */
export interface ScopeHost {
  readonly secret: View;
  readonly keychain: View;
  token(): HostFunction | undefined;
  /** Milliseconds since the epoch. */
  now(): number;
  warn(warning: Warning): void;
  inspect?(expr: TemplateExpr, value: Value | undefined, scope: PlaybookScope): void;
}

/** A list that shares its tail, as each task's scope is made of several others. */
interface Layers {
  readonly nearest: Bindings;
  readonly outer: Layers | undefined;
}

/** The names that a template sees. Nearer ones hide those further out. */
export class PlaybookScope implements WarningScope {
  constructor(
    private readonly run: RunData,
    private readonly host: ScopeHost,
    /** Names that the language defines, and the iterator. */
    private readonly fixed?: Layers,
    /** Names that the playbook chose: args, tasks and bare `set` keys. */
    private readonly written?: Layers,
    private readonly hasResult = false,
  ) {}

  with(fixed: Bindings, ...written: Bindings[]): PlaybookScope {
    return new PlaybookScope(
      this.run,
      this.host,
      over(this.fixed, fixed),
      written.reduceRight(over, this.written),
      this.hasResult,
    );
  }

  /** An enveloped step also sees them as `data`, unless one of them has that name. */
  withArgs(args: ValueMap, enveloped: boolean): PlaybookScope {
    const data = enveloped && !Object.hasOwn(args, 'data') && Object.keys(args).length > 0 ? args : undefined;
    return this.with({ args, input: args, data }, args);
  }

  /** Adds what has been set as `step.x`, hiding a workload key named `step` only if there is any. */
  withLocals(locals: ValueMap): PlaybookScope {
    return Object.keys(locals).length > 0 ? this.with({ step: { ...locals } }, locals) : this;
  }

  /** Adds the names under which a step's own result is read after its call. */
  withResult(step: string, result: StepResult, enveloped: boolean): PlaybookScope {
    const view = stepView(result);
    const outcome = outcomeView(result);
    const names = {
      result: view,
      response: result.error && result.value === null ? undefined : view,
      this: enveloped ? envelopeView(result) : view,
      outcome,
      output: outcome,
      error: result.error && new ErrorView(result.error),
    };
    // From here on `error` tells of this step alone, or a clean-up step's handlers would answer the run's failure.
    return new PlaybookScope(
      this.run,
      this.host,
      over(this.fixed, names),
      over(this.written, { [step]: view }),
      true,
    );
  }

  withEvent(name: string, step: string, result?: StepResult): PlaybookScope {
    const payload = {
      result: result?.value ?? null,
      ...(result?.error && { error: errorObject(result.error) }),
    };
    return this.with({ event: { name, step, payload, timestamp: new Date(this.host.now()).toISOString() } });
  }

  lookup(name: string): Binding | undefined {
    // Null is a value, so `??` cannot chain these.
    let found = firstIn(this.fixed, name);
    if (found === undefined) found = this.#runName(name);
    if (found === undefined) found = firstIn(this.written, name);
    return found === undefined ? this.#storedName(name) : found;
  }

  warn(message: string, { line, column }: Position): void {
    this.host.warn({ message, line, column });
  }

  inspect(expr: TemplateExpr, value: Value | undefined): void {
    this.host.inspect?.(expr, value, this);
  }

  /** Plain values for a tool that reads the scope itself. */
  values(names: readonly string[] | 'all'): ValueMap {
    const values: ValueMap = {};
    for (const name of names === 'all' ? this.#allNames() : names) {
      const value = name === 'secret' || name === 'keychain' ? undefined : plainOf(this.lookup(name));
      if (value !== undefined) setOwn(values, name, value);
    }
    return values;
  }

  #allNames(): Set<string> {
    const { workload, variables, results } = this.run;
    const layers = [workload, variables, results, ...listOf(this.written), ...listOf(this.fixed)];
    return new Set([
      ...layers.flatMap(Object.keys),
      'workload',
      'ctx',
      'vars',
      'execution_id',
      'catalog_id',
      'job',
    ]);
  }

  #runName(name: string): Binding | undefined {
    const { workload, variables, executionId, catalogId, env } = this.run;
    switch (name) {
      case 'workload':
        return new FallbackView(workload, variables);
      case 'ctx':
      case 'vars':
        return new FallbackView(variables, workload);
      case 'execution_id':
        return executionId;
      case 'catalog_id':
        return catalogId;
      case 'job':
        return { id: executionId, uuid: executionId, execution_id: executionId };
      case 'env':
        return env;
      case 'secret':
      case 'keychain':
        return this.host[name];
      default:
        return undefined;
    }
  }

  #storedName(name: string): Binding | undefined {
    const result = ownValue(this.run.results, name);
    if (result) return stepView(result);
    const stored = firstIn(over(over(undefined, this.run.workload), this.run.variables), name);
    if (stored !== undefined) return stored;
    if (name === 'now') return new HostFunction(() => new Date(this.host.now()).toISOString());
    return this.host.keychain.get(name) ?? (name === 'token' ? this.host.token() : this.#endingName(name));
  }

  #endingName(name: string): Binding | undefined {
    const { ending } = this.run;
    if (!ending) return undefined;
    const error = ending.error && new ErrorView(ending.error);
    if (name === 'execution')
      return new OverlayView(
        { error },
        new ResultView({ status: ending.status, error: error?.plain() ?? null }),
      );
    return name === 'error' && !this.hasResult ? error : undefined;
  }
}

function over(outer: Layers | undefined, nearest: Bindings): Layers {
  return { nearest, outer };
}

function listOf(layers: Layers | undefined): Bindings[] {
  return layers ? [layers.nearest, ...listOf(layers.outer)] : [];
}

function firstIn(layers: Layers | undefined, name: string): Binding | undefined {
  for (let layer = layers; layer; layer = layer.outer) {
    const binding = ownValue(layer.nearest, name);
    if (binding !== undefined) return binding;
  }
  return undefined;
}
