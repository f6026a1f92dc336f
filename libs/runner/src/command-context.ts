import {
  applyWrite,
  evaluate,
  iterNames,
  loopNames,
  mapTexts,
  PlaybookScope,
  tokenFunction,
  type Args,
  type Assignment,
  type Command,
  type Outcome,
  type Program,
  type Step,
  type StepResult,
  type Task,
  type Warning,
  type Write,
} from '@noetl/dsl';
import { parseJson, stringifyJson, type Value, type ValueMap } from '@noetl/template';
import { freshProgress, Suspension, type Progress } from './progress';
import type { RateWindows } from './rate-limits';
import type { ResultStore } from './results/result-store';
import { unsealCommand } from './secrets/boundary';
import { fetching } from './secrets/on-demand';
import type { SecretServices } from './secrets/services';
import { Vault } from './secrets/vault';
import type { Simulation } from './simulation';
import type { ToolCall } from './tool';
import type { Toolbox } from './toolbox';

export interface Services extends SecretServices {
  readonly tools: Toolbox;
  readonly results: ResultStore;
  readonly rateWindows: RateWindows;
  readonly simulation?: Simulation;
}

export interface Observer {
  readonly signal: AbortSignal;
  readonly log: ToolCall['log'];
  /** Called if the command only waits for a shared write, and will neither set a variable nor be suspended. */
  readonly onStoring?: () => void;
}

/** All that one command has at hand while it runs, and all that it has to report besides its result. */
export class CommandContext {
  readonly vault: Vault;
  readonly records: Value[] = [];
  progress: Progress = freshProgress();
  readonly #writes: Write[] = [];
  readonly #warnings = new Map<string, Warning>();
  #variables: ValueMap = {};
  #locals: ValueMap = {};
  #child?: StepResult;
  #lastScope?: Pick<Progress, 'iter' | 'bare'> & { readonly args: Args; readonly scope: PlaybookScope };

  constructor(
    readonly program: Program,
    readonly step: Step,
    public command: Command,
    readonly services: Services,
    private readonly observer: Observer,
  ) {
    this.vault = new Vault({
      services,
      run: command.run,
      keychain: program.keychain,
      keychainScope: () => this.#runScope(),
      signal: observer.signal,
    });
  }

  get signal(): AbortSignal {
    return this.observer.signal;
  }

  get onStoring(): Observer['onStoring'] {
    return this.#writes.length + this.step.cases.length === 0 ? this.observer.onStoring : undefined;
  }

  /** Opens the command's secrets, and takes up its checkpoint. */
  async begin(): Promise<void> {
    this.#variables = this.command.run.variables;
    this.command = await fetching(() => unsealCommand(this.command, this.vault));
    const { run, locals, resume } = this.command;
    this.#variables = { ...run.variables };
    this.#locals = { ...locals };
    this.#child = resume?.child;
    // A copy, as the checkpoint is part of an event.
    if (resume) this.progress = parseJson(stringifyJson(resume.checkpoint)) as unknown as Progress;
    if (this.command.checksKeychain && !resume) await this.vault.keychain.resolveAll();
  }

  /** The names as they stand now, by default with the args of the routes that led here. */
  scope(args: Args = this.command.args): PlaybookScope {
    const { iter, bare } = this.progress;
    const last = this.#lastScope;
    if (last?.args === args && last.iter === iter && last.bare === bare) return last.scope;
    return (this.#lastScope = { args, iter, bare, scope: this.#newScope(args) }).scope;
  }

  /** Renders them all before it writes any. */
  async assign(assignments: readonly Assignment[], scope: PlaybookScope): Promise<void> {
    if (assignments.length === 0) return;
    const rendered = await fetching(() =>
      assignments.map((each) => ({ ...each, value: evaluate(each.value, scope) })),
    );
    for (const { scope: where, path, value } of rendered) {
      if (where === 'ctx' || where === 'step') {
        this.write({ scope: where, path, value });
        continue;
      }
      this.progress[where] = { ...this.progress[where] };
      applyWrite(this.progress[where], { path, value });
      // Without a loop the item is the step, whose routes may read the name too.
      if (where === 'bare' && !this.step.loop) this.write({ scope: 'step', path, value });
    }
  }

  write(write: Write): void {
    this.#writes.push(write);
    this.#lastScope = undefined;
    applyWrite(write.scope === 'ctx' ? this.#variables : this.#locals, write);
  }

  log(stream: 'stdout' | 'stderr', line: string): void {
    this.observer.log(stream, this.vault.redactor.mask(line));
  }

  /** The parts of a tool call that say where in the run it is made. */
  callBasics({
    at,
  }: Pick<Task, 'at'>): Pick<ToolCall, 'callId' | 'executionId' | 'step' | 'signal' | 'log' | 'mask'> {
    const { command, signal } = this;
    const { page, pipeline } = this.progress;
    const work = command.id.slice(0, command.id.lastIndexOf('.'));
    const visit = pipeline.visits[pipeline.position] ?? 0;
    return {
      callId: `${command.run.executionId}-${work}-${page}.${pipeline.position}.${visit}-${at.line}.${at.column}`,
      executionId: command.run.executionId,
      step: command.step,
      signal,
      log: (stream, line) => this.log(stream, line),
      mask: (value) => mapTexts(value, (text) => this.vault.redactor.mask(text)),
    };
  }

  /** Ends this leg of the command if there is anything to wait for. */
  pause(seconds: number, reason: string): void {
    if (seconds > 0) throw new Suspension({ for: 'time', seconds, reason });
  }

  /** What the sub-playbook that this command waited for gave. It is handed out once. */
  takeChildResult(): StepResult | undefined {
    const child = this.#child;
    this.#child = undefined;
    return child;
  }

  sideEffects(): Pick<Outcome, 'writes' | 'warnings' | 'records'> {
    return {
      ...(this.#writes.length > 0 && { writes: this.#writes }),
      ...(this.#warnings.size > 0 && { warnings: [...this.#warnings.values()] }),
      ...(this.records.length > 0 && { records: this.records }),
    };
  }

  #newScope(args: Args): PlaybookScope {
    const { work } = this.command;
    const { loop, name, enveloped } = this.step;
    const { iter, bare } = this.progress;
    const scope = this.#runScope().withArgs(args.values, enveloped).withLocals(this.#locals);
    if (!loop || work.role !== 'item') return scope.with({ iter }, bare);

    const placed =
      loop.aggregate === 'list' ? scope.with({ [name]: { result_index: work.item.index } }) : scope;
    return placed
      .with({ iter: { ...iterNames(loop, work.item), ...iter } }, bare)
      .with(loopNames(loop, work.item));
  }

  #runScope(): PlaybookScope {
    return new PlaybookScope(
      { ...this.command.run, variables: this.#variables },
      {
        secret: this.vault.secretView,
        keychain: this.vault.keychainView,
        token: () => tokenFunction(this.program, (name, audience) => this.vault.token(name, audience)),
        now: () => (this.services.simulation ?? Date).now(),
        warn: (warning) => this.#warnings.set(`${warning.line}:${warning.column}`, warning),
      },
    );
  }
}
