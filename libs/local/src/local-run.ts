import { maskSeals, type StepResult } from '@noetl/dsl';
import {
  advance,
  commandOf,
  resultForParent,
  type Decision,
  type Effect,
  type Input,
  type RunEvent,
  type RunState,
} from '@noetl/engine';
import { Timers } from '@noetl/runner';
import { openChild, type ChildEffect, type Opening } from './openings';
import { Questions } from './questions';
import type { RunInfo, Surroundings } from './surroundings';

/** Holds both ends in one process: gives the engine's commands to the runner, and the outcomes back. */
export class LocalRun {
  /** Resolves when the run has ended and all that it started has stopped. */
  readonly finished: Promise<RunState>;
  readonly #info: RunInfo;
  readonly #state: RunState;
  readonly #abort = new AbortController();
  readonly #commands = new Map<string, AbortController>();
  readonly #timers: Timers;
  readonly #questions: Questions;
  readonly #children = new Map<string, LocalRun>();
  readonly #inFlight = new Set<Promise<void>>();
  /** What was stopped to make way for the clean-up steps. */
  #stopping?: Promise<unknown>;
  #crash?: Error;

  constructor(
    { program, state, call, ...decision }: Opening,
    private readonly surroundings: Surroundings,
    parent?: RunInfo['parent'],
  ) {
    this.#info = { executionId: state.identity.executionId, program, parent };
    this.#timers = new Timers(surroundings.clock);
    this.#questions = new Questions(this.#info, surroundings.answers, (input) => this.#feed(input));
    this.finished = new Promise((resolve) => this.#abort.signal.addEventListener('abort', resolve)).then(() =>
      this.#windDown(),
    );
    this.#state = state;
    surroundings.journal?.opened(this.#info.executionId, program, call);
    this.#carryOut(decision);
  }

  /** `force` does without the clean-up steps. */
  cancel(reason: string, force = false): void {
    this.#feed({ type: 'cancel', reason, force });
    if (force) for (const child of this.#children.values()) child.cancel(reason, force);
  }

  #feed(input: Input): void {
    this.#carryOut(advance(this.#info.program, this.#state, input, this.surroundings.clock.now()));
  }

  #carryOut({ events, effects }: Decision): void {
    this.surroundings.journal?.record(this.#info.executionId, events);
    for (const event of events) this.#notice(event);
    if (this.#state.status === 'RUNNING') for (const effect of effects) this.#perform(effect);
    else this.#abort.abort();
  }

  #notice(event: RunEvent): void {
    if (event.type === 'step.exit') this.#questions.withdraw(event.step);
    if (event.type === 'cleanup.started' || event.type === 'cleanup.step') this.#questions.withdrawAll();
    if (event.type === 'cleanup.started') this.#stopping = Promise.all(this.#inFlight);
    this.surroundings.listener.event(this.#info, event);
  }

  #perform(effect: Effect): void {
    switch (effect.type) {
      case 'command':
        return this.#track(this.#runCommand(effect.id));
      case 'child':
        return this.#track(this.#runChild(effect));
      case 'abort':
        return this.#commands.get(effect.id)?.abort();
      case 'cancel-child':
        return this.#children.get(effect.id)?.cancel(effect.reason);
      case 'timer':
        return this.#timers.set(effect.id, effect.at, () => this.#feed({ type: 'timer', id: effect.id }));
      case 'question':
        return void this.#questions.ask(effect.question);
      case 'slot':
        throw new Error('a local run has no queue');
    }
  }

  async #runCommand(id: string): Promise<void> {
    const command = commandOf(this.#info.program, this.#state, id);
    if (!command) return;
    const { runner, listener } = this.surroundings;
    const abort = new AbortController();
    this.#commands.set(command.id, abort);
    try {
      if (this.#stopping) await this.#stopping;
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

  async #runChild(effect: ChildEffect): Promise<void> {
    const { id } = effect;
    const result = await this.#childResult(effect);
    this.#timers.clear(id);
    this.#children.delete(id);
    this.#feed({ type: 'child', id, result });
  }

  async #childResult(effect: ChildEffect): Promise<StepResult> {
    const step = this.#state.commands.get(effect.id)?.step ?? '';
    const opening = openChild({ program: this.#info.program, state: this.#state }, effect, this.surroundings);
    if ('error' in opening) return { value: null, error: opening.error };
    const child = new LocalRun(opening, this.surroundings, { run: this.#info, step });
    this.#children.set(effect.id, child);
    return resultForParent(await child.finished, effect.request);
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
    this.#timers.clearAll();
    this.#questions.withdrawAll();
    for (const child of this.#children.values()) child.cancel('its parent has ended');
    await Promise.all(this.#inFlight);
    await this.surroundings.runner.release(this.#info.executionId);
    if (this.#crash) throw this.#crash;
    return this.#state;
  }
}
