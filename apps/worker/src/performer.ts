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

interface Claim {
  readonly grant: Grant;
  /** With its large values in place. */
  readonly command: Command;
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
    const { jobs, logger } = this.parts;
    const job = jobs.begin(key);
    if (!job) return 'done';
    try {
      const claim = await this.#claim(job);
      if (claim && claim.grant.losses >= SUSPECT_LOSSES) await this.#carryOutAlone(job, claim);
      else if (claim) await this.#carryOut(job, claim);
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

  async #claim(job: Job): Promise<Claim | undefined> {
    const known = this.#values.of(job.key.execution_id);
    const request = { ...job.key, worker: this.parts.worker, cached: [...known.keys()] };
    const grant = await this.#ask(WORK.claim, request, CLAIM_TIMEOUT_MS);
    job.isClaimed = grant !== null;
    return grant ? { grant, command: this.#values.complete(grant, known) } : undefined;
  }

  /** A suspect that has to wait is given back meanwhile, or it would share the blame for the one before it. */
  async #carryOutAlone(job: Job, claim: Claim): Promise<void> {
    const mustWait = this.#quarantine.demand > 0;
    if (mustWait) await this.#surrender(job);
    await this.#quarantine.acquire(job.abort.signal);
    try {
      const current = mustWait ? await this.#claim(job) : claim;
      if (current) await this.#carryOut(job, current);
    } finally {
      this.#quarantine.release();
    }
  }

  async #carryOut(job: Job, { command, grant }: Claim): Promise<void> {
    const { runner, programs, logger } = this.parts;
    const { signal } = job.abort;
    const output = new OutputBuffer(
      (lines) => void this.#ask(WORK.output, { ...job.key, lines }).catch(() => undefined),
    );
    const program = await programs.get(command.run.catalogId);
    const startedAt = performance.now();

    const log: Observer['log'] = (stream, line) => output.add(stream, maskSeals(line));
    const outcome = await runner.run(program, command, { signal, log }, grant);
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
  async #surrender(job: Job): Promise<void> {
    job.isClaimed = false;
    await this.#ask(WORK.surrender, { ...job.key, worker: this.parts.worker }, CLAIM_TIMEOUT_MS).catch(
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
