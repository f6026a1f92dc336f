import {
  inPartition,
  isUnavailable,
  partitionOf,
  WORK,
  type Bus,
  type CommandKey,
  type Grant,
  type Report,
  type Rpc,
} from '@noetl/messaging';
import { Groups } from '@noetl/runner';
import { persist } from './persist';

/** An owner answers a claim from memory. One that does not is frozen, and must not tie up a slot. */
const CLAIM_TIMEOUT_MS = 2000;

/** The orchestrators that own this worker's commands. The outcomes for one partition travel in one message. */
export class Owners {
  readonly #reports = new Groups<number, Report, Grant | null>((reports, partition) =>
    this.#settle(reports, partition),
  );

  constructor(
    private readonly bus: Bus,
    private readonly worker: string,
  ) {}

  claim(key: CommandKey, cached: string[], room: number): Promise<Grant | null> {
    return this.ask(WORK.claim, { worker: this.worker, cached, room, ...key }, CLAIM_TIMEOUT_MS);
  }

  /** Resolves when the outcome is committed: with the run's next command, if that was asked for and there is one. */
  report(report: Report, signal: AbortSignal): Promise<Grant | null> {
    const partition = partitionOf(report.execution_id);
    const alone = async (error: unknown): Promise<Grant | null> => {
      if (isUnavailable(error)) throw error;
      // The fault may be another's, such as an outcome that is too large.
      return (await this.#settle([report], partition))[0] ?? null;
    };
    return persist(() => this.#reports.add(partition, report).catch(alone), signal);
  }

  /** If the owner does not hear this, it finds out when the heartbeats stop. */
  async surrender(key: CommandKey): Promise<void> {
    await this.ask(WORK.surrender, { ...key, worker: this.worker }, CLAIM_TIMEOUT_MS).catch(() => undefined);
  }

  ask<Request extends CommandKey, Reply>(
    contract: Rpc<Request, Reply>,
    request: Request,
    timeoutMs?: number,
  ): Promise<Reply> {
    return this.bus.call(inPartition(contract, partitionOf(request.execution_id)), request, timeoutMs);
  }

  #settle(reports: Report[], partition: number): Promise<(Grant | null)[]> {
    return this.bus.call(inPartition(WORK.settle, partition), { worker: this.worker, reports });
  }
}
