import type { Command } from '@noetl/dsl';
import { isUnavailable, type CommandKey, type Grant } from '@noetl/messaging';
import { Semaphore } from '@noetl/runner';
import { endsBatch, nextBatchSize } from './batch-size';
import { Errand, type ErrandParts, type Wish } from './errand';
import { runBatch } from './item-batch';
import type { Job, Jobs } from './jobs';
import { readAhead } from './read-ahead';
import { ValueCache, type KnownValues } from './value-cache';

export interface PerformerParts extends ErrandParts {
  readonly jobs: Jobs;
  readonly largestBatch: number;
}

/** Whether a slot may take another command of the same run: surely, if no other run waits, or not. */
export type Turn = () => 'running' | 'had' | 'over';

interface Claim {
  readonly grant: Grant;
  /** With its large values in place. */
  readonly command: Command;
}

/** After this many lost workers, a command may be the cause. */
const SUSPECT_LOSSES = 2;

/** Sees a command through: claims it, runs it, and reports until its outcome is committed. */
export class Performer {
  readonly #values = new ValueCache();
  /** Suspects run one at a time, so that the command that kills workers takes no innocent one down with it again. */
  readonly #quarantine = new Semaphore(1);

  constructor(private readonly parts: PerformerParts) {}

  /**
   * Until the slot's turn is over, it also takes the commands that the owner hands on with its answers.
   * `later` means that the notice should come again, as when no owner could be asked.
   */
  async perform(key: CommandKey, turn: Turn): Promise<'done' | 'later'> {
    const { jobs } = this.parts;
    if (jobs.isGivingBack(key)) return 'later';
    let job = jobs.begin(key);
    let claim: Claim | undefined;
    while (job) {
      const errand = new Errand(job, this.parts);
      try {
        claim ??= await this.#claim(job);
        if (claim && claim.grant.losses >= SUSPECT_LOSSES) claim = await this.#carryOutAlone(errand, claim);
        else if (claim) claim = await this.#carryOut(errand, claim, turn);
      } catch (error) {
        if (!job.isClaimed && isUnavailable(error)) return 'later';
        await errand.giveUp(job.key.command_id, error);
        return 'done';
      } finally {
        jobs.end(job);
      }
      job = claim && jobs.follow(job, claim.command.id);
    }
    return 'done';
  }

  async #claim(job: Job): Promise<Claim | undefined> {
    const known = this.#values.of(job.key.execution_id);
    const grant = await this.parts.owners.claim(job.key, [...known.keys()], this.parts.largestBatch - 1);
    job.isClaimed = grant !== null;
    return this.#unpack(grant, known);
  }

  #unpack(grant: Grant | null, known: KnownValues): Claim | undefined {
    return grant ? { grant, command: this.#values.complete(grant, known) } : undefined;
  }

  /** A suspect that has to wait is given back meanwhile, or it would share the blame for the one before it. */
  async #carryOutAlone(errand: Errand, claim: Claim): Promise<Claim | undefined> {
    const { job } = errand;
    const mustWait = this.#quarantine.demand > 0;
    job.isClaimed = !mustWait;
    if (mustWait) await this.parts.owners.surrender(job.key);
    await this.#quarantine.acquire(job.abort.signal);
    try {
      const current = mustWait ? await this.#claim(job) : claim;
      return current && (await this.#carryOut(errand, current, () => 'over'));
    } finally {
      this.#quarantine.release();
    }
  }

  /** Gives the command that was handed on, if any. */
  async #carryOut(errand: Errand, { command, grant }: Claim, turn: Turn): Promise<Claim | undefined> {
    const known = this.#values.of(command.run.executionId);
    const startedAt = performance.now();
    const wish: Wish = (count, last) => {
      const standing = turn();
      if (standing === 'over') return undefined;
      const largest = endsBatch(last) ? 1 : this.parts.largestBatch;
      const size = nextBatchSize(count, performance.now() - startedAt, largest);
      return { cached: [...known.keys()], hadTurn: standing === 'had', room: size - 1 };
    };
    const run = grant.followers ? runBatch : readAhead;
    return this.#unpack(await run(errand, command, grant, wish), known);
  }
}
