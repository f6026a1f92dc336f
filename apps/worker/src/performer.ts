import { failure, maskSeals, type Command, type Outcome } from '@noetl/dsl';
import {
  inPartition,
  isUnavailable,
  partitionOf,
  WORK,
  type Bus,
  type CommandKey,
  type Grant,
  type Rpc,
} from '@noetl/messaging';
import type { Logger } from '@noetl/platform';
import { Semaphore, type Observer, type Runner } from '@noetl/runner';
import type { Job, Jobs } from './jobs';
import { OutputBuffer } from './output-buffer';
import { persist } from './persist';
import type { Programs } from './programs';
import { ValueCache } from './value-cache';

export interface PerformerParts {
  readonly worker: string;
  readonly bus: Bus;
  readonly logger: Logger;
  readonly runner: Runner;
  readonly programs: Programs;
  readonly jobs: Jobs;
}

/** After this many lost workers, a command may be the cause. */
const SUSPECT_LOSSES = 2;
/** An owner answers a claim from memory. One that does not is frozen, and must not tie up a slot. */
const CLAIM_TIMEOUT_MS = 2000;

/** Sees one command through: claims it, runs it, and reports until its outcome is committed. */
export class Performer {
  readonly #values = new ValueCache();
  /** Suspects run one at a time, so that the command that kills workers takes no innocent one down with it again. */
  readonly #quarantine = new Semaphore(1);

  constructor(private readonly parts: PerformerParts) {}

  /** `later` means that no owner could be asked, and the notice should come again. */
  async perform(key: CommandKey): Promise<'done' | 'later'> {
    const { jobs, worker, logger } = this.parts;
    const job = jobs.begin(key);
    if (!job) return 'done';
    try {
      const known = this.#values.of(key.execution_id);
      const grant = await this.#ask(
        WORK.claim,
        { ...job.key, worker, cached: [...known.keys()] },
        CLAIM_TIMEOUT_MS,
      );
      job.isClaimed = grant !== null;
      if (grant) await this.#carryOut(job, this.#values.complete(grant, known), grant);
    } catch (error) {
      if (!job.isClaimed && isUnavailable(error)) return 'later';
      if (job.abort.signal.aborted) await this.#surrender(job);
      else
        await this.#reportFault(job, error).catch(() =>
          logger.warn('a fault could not be reported', { ...job.key, error }),
        );
    } finally {
      jobs.end(job);
    }
    return 'done';
  }

  async #carryOut(job: Job, command: Command, grant: Grant): Promise<void> {
    const isSuspect = grant.losses >= SUSPECT_LOSSES;
    const { runner, programs, logger } = this.parts;
    const { signal } = job.abort;
    const output = new OutputBuffer(
      (lines) => void this.#ask(WORK.output, { ...job.key, lines }).catch(() => undefined),
    );
    const program = await programs.get(command.run.catalogId);
    const startedAt = performance.now();

    let outcome: Outcome;
    if (isSuspect) await this.#quarantine.acquire(signal);
    try {
      const log: Observer['log'] = (stream, line) => output.add(stream, maskSeals(line));
      outcome = await runner.run(program, command, { signal, log }, grant);
    } finally {
      if (isSuspect) this.#quarantine.release();
    }
    const code = outcome.status === 'finished' ? outcome.result.error?.code : undefined;
    logger.debug('ran a command', {
      ...job.key,
      step: command.step,
      status: outcome.status,
      code,
      ms: Math.round(performance.now() - startedAt),
    });

    const lines = output.take();
    await persist(() => this.#ask(WORK.report, { ...job.key, outcome, lines }), signal);
  }

  /** What cannot be run or sent, such as an outcome above the size limit, fails its step instead of coming back for ever. */
  async #reportFault({ key, abort }: Job, error: unknown): Promise<void> {
    const fault = failure('WORKER_ERROR', `the worker could not carry this out: ${(error as Error).message}`);
    const outcome: Outcome = { status: 'finished', result: { value: null, error: fault } };
    await persist(() => this.#ask(WORK.report, { ...key, outcome, lines: [] }), abort.signal);
  }

  /** If the owner does not hear this, it finds out when the heartbeats stop. */
  async #surrender({ key }: Job): Promise<void> {
    await this.#ask(WORK.surrender, { ...key, worker: this.parts.worker }, CLAIM_TIMEOUT_MS).catch(
      () => undefined,
    );
  }

  #ask<Request extends CommandKey, Reply>(
    contract: Rpc<Request, Reply>,
    request: Request,
    timeoutMs?: number,
  ): Promise<Reply> {
    return this.parts.bus.call(inPartition(contract, partitionOf(request.execution_id)), request, timeoutMs);
  }
}
