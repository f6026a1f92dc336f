import type { Command, Outcome, Program } from '@noetl/dsl';
import { setMaxListeners } from 'node:events';
import { breathe, needsBreath } from './breathe';
import { withBriefFailure } from './brief-failure';
import { CommandContext, type Observer, type Services } from './command-context';
import { toFailure } from './failures';
import { Suspension } from './progress';
import { MemoryRateWindows, type RateWindows } from './rate-limits';
import type { ResultStore } from './results/result-store';
import { redactOutcome } from './secrets/boundary';
import { secretServices, type SecretOptions } from './secrets/services';
import { lightEntry } from './step/light-entry';
import { runWork } from './step/run-step';
import type { ToolHost, ToolKind } from './tool';
import { Toolbox } from './toolbox';

export interface RunnerOptions extends SecretOptions {
  readonly kinds: readonly ToolKind[];
  readonly host: ToolHost;
  readonly results: ResultStore;
  /** By default, rate limits hold for this runner alone. */
  readonly rateWindows?: RateWindows;
}

/** What the run that a command belongs to may do. */
export interface RunRights {
  readonly mayUseSystemCredentials: boolean;
}

/** Carries out commands, any number at once, with one set of tools. */
export class Runner {
  readonly #services: Services;
  readonly #restricted: Services;
  readonly #closed = new AbortController();

  constructor(options: RunnerOptions) {
    const tools = new Toolbox(options.kinds, options.host);
    setMaxListeners(0, this.#closed.signal);
    const { system, user } = secretServices(options, tools, this.#closed.signal);
    const { results, simulation, rateWindows = new MemoryRateWindows() } = options;
    this.#services = { tools, results, rateWindows, simulation, ...system };
    this.#restricted = { tools, results, rateWindows, simulation, ...user };
  }

  /** Every failure is an outcome, free of secrets. It rejects only when the signal aborts. */
  async run(program: Program, command: Command, observer: Observer, rights?: RunRights): Promise<Outcome> {
    const step = program.steps.get(command.step);
    if (!step) throw new Error(`the playbook has no step "${command.step}"`);
    const services = rights?.mayUseSystemCredentials ? this.#services : this.#restricted;
    const context = new CommandContext(program, step, command, services, observer);
    return withBriefFailure(redactOutcome(await outcomeOf(context), context.vault.redactor));
  }

  /** Lets go of what the tools kept for an execution that has ended. */
  release(executionId: string): Promise<void> {
    return this.#services.tools.release(executionId);
  }

  close(): Promise<void> {
    this.#closed.abort();
    return this.#services.tools.close();
  }
}

async function outcomeOf(context: CommandContext): Promise<Outcome> {
  try {
    if (needsBreath()) await breathe();
    await context.begin();
    const { result, answersFailure } = await runWork(context);
    const { routes } = context.progress;
    return {
      status: 'finished',
      result: lightEntry(context, result),
      ...(routes.length > 0 && { routes, answersFailure }),
      ...context.sideEffects(),
    };
  } catch (error) {
    if (error instanceof Suspension) {
      return {
        status: 'suspended',
        wait: error.wait,
        checkpoint: context.progress,
        ...context.sideEffects(),
      };
    }
    return {
      status: 'finished',
      result: { value: null, error: toFailure(error, context.signal) },
      ...context.sideEffects(),
    };
  }
}
