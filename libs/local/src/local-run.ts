import {
  failure,
  maskSeals,
  type ChildRequest,
  type Command,
  type Program,
  type StepResult,
} from '@noetl/dsl';
import {
  advance,
  resultForParent,
  start,
  type Decision,
  type Effect,
  type Input,
  type RunEvent,
  type RunState,
  type StartRequest,
} from '@noetl/engine';
import type { Runner } from '@noetl/runner';
import type { FolderCatalog } from './catalog';
import { newExecutionId } from './execution-id';
import { InputError } from './input-files';

/** Which run something happened in. */
export interface RunInfo {
  readonly executionId: string;
  readonly program: Program;
  /** For a sub-playbook: the run and the step that called it. */
  readonly parent?: { readonly run: RunInfo; readonly step: string };
}

export interface RunListener {
  event(run: RunInfo, event: RunEvent): void;
  output(run: RunInfo, step: string, stream: 'stdout' | 'stderr', line: string): void;
}

export interface Surroundings {
  readonly runner: Runner;
  readonly catalog: Pick<FolderCatalog, 'find'>;
  readonly listener: RunListener;
}

/** `setTimeout` takes a longer delay for none at all. */
const LONGEST_TIMER_MS = 2 ** 31 - 1;

/** Holds both ends in one process: gives the engine's commands to the runner, and the outcomes back. */
export class LocalRun {
  /** Resolves when the run has ended and all that it started has stopped. */
  readonly finished: Promise<RunState>;
  readonly #info: RunInfo;
  readonly #state: RunState;
  readonly #abort = new AbortController();
  readonly #commands = new Map<string, AbortController>();
  readonly #timers = new Map<string, NodeJS.Timeout>();
  readonly #children = new Map<string, LocalRun>();
  readonly #inFlight = new Set<Promise<void>>();
  #crash?: Error;

  constructor(
    program: Program,
    private readonly request: StartRequest,
    private readonly surroundings: Surroundings,
    parent?: RunInfo['parent'],
  ) {
    this.#info = { executionId: request.identity.executionId, program, parent };
    this.finished = new Promise((resolve) => this.#abort.signal.addEventListener('abort', resolve)).then(() =>
      this.#windDown(),
    );
    const { state, ...decision } = start(program, request, Date.now());
    this.#state = state;
    this.#carryOut(decision);
  }

  cancel(reason: string): void {
    this.#feed({ type: 'cancel', reason });
  }

  #feed(input: Input): void {
    this.#carryOut(advance(this.#info.program, this.#state, input, Date.now()));
  }

  #carryOut({ events, effects }: Decision): void {
    for (const event of events) this.surroundings.listener.event(this.#info, event);
    if (this.#state.status === 'RUNNING') for (const effect of effects) this.#perform(effect);
    else this.#abort.abort();
  }

  #perform(effect: Effect): void {
    switch (effect.type) {
      case 'command':
        return this.#track(this.#runCommand(effect.command));
      case 'child':
        return this.#track(this.#runChild(effect.id, effect.request));
      case 'abort':
        return this.#commands.get(effect.id)?.abort();
      case 'cancel-child':
        return this.#children.get(effect.id)?.cancel(effect.reason);
      case 'timer':
        return this.#setTimer(effect.id, effect.at);
    }
  }

  async #runCommand(command: Command): Promise<void> {
    const { runner, listener } = this.surroundings;
    const abort = new AbortController();
    this.#commands.set(command.id, abort);
    try {
      const outcome = await runner.run(this.#info.program, command, {
        signal: abort.signal,
        log: (stream, line) => listener.output(this.#info, command.step, stream, maskSeals(line)),
      });
      this.#feed({ type: 'outcome', id: command.id, outcome });
    } catch (error) {
      if (!abort.signal.aborted) throw error;
    } finally {
      this.#commands.delete(command.id);
    }
  }

  async #runChild(id: string, request: ChildRequest): Promise<void> {
    const step = this.#state.commands.get(id)?.step ?? '';
    const result = await this.#childResult(id, step, request);
    clearTimeout(this.#timers.get(id));
    this.#timers.delete(id);
    this.#children.delete(id);
    this.#feed({ type: 'child', id, result });
  }

  async #childResult(id: string, step: string, request: ChildRequest): Promise<StepResult> {
    const { identity, env } = this.request;
    let program: Program;
    try {
      program = this.surroundings.catalog.find(request.path, this.#info.program);
    } catch (error) {
      if (!(error instanceof InputError)) throw error;
      return { value: null, error: { ...failure('PLAYBOOK_NOT_FOUND', error.message), kind: 'not_found' } };
    }
    const childIdentity = {
      ...identity,
      executionId: newExecutionId(),
      catalogId: program.path,
      depth: identity.depth + 1,
    };
    const child = new LocalRun(
      program,
      { identity: childIdentity, payload: request.payload, env },
      this.surroundings,
      { run: this.#info, step },
    );
    this.#children.set(id, child);
    return resultForParent(await child.finished, request);
  }

  #setTimer(id: string, at: number): void {
    const fire = (): void => {
      this.#timers.delete(id);
      if (Date.now() < at) this.#setTimer(id, at);
      else this.#feed({ type: 'timer', id });
    };
    this.#timers.set(id, setTimeout(fire, Math.min(at - Date.now(), LONGEST_TIMER_MS)));
  }

  #track(work: Promise<void>): void {
    const tracked = work
      .catch((error: unknown) => {
        // Work that rejects after the run has ended was only being stopped.
        if (!this.#abort.signal.aborted) this.#crash = error as Error;
        this.#abort.abort();
      })
      .finally(() => this.#inFlight.delete(tracked));
    this.#inFlight.add(tracked);
  }

  async #windDown(): Promise<RunState> {
    for (const command of this.#commands.values()) command.abort();
    for (const timer of this.#timers.values()) clearTimeout(timer);
    for (const child of this.#children.values()) child.cancel('its parent has ended');
    await Promise.all(this.#inFlight);
    await this.surroundings.runner.release(this.#info.executionId);
    if (this.#crash) throw this.#crash;
    return this.#state;
  }
}
