import {
  inPartition,
  isUnavailable,
  NoResponderError,
  partitionOf,
  WORK,
  type Bus,
  type CommandKey,
  type Grant,
  type Report,
  type RequestOf,
  type Rpc,
} from '@noetl/messaging';
import { Groups } from '@noetl/runner';
import { persist } from './persist';

/** An owner answers a claim from memory. One that does not is frozen, and must not tie up a slot. */
const CLAIM_TIMEOUT_MS = 2000;

/** The orchestrators that own this worker's commands. The claims for one partition travel together, and so do the outcomes. */
export class Owners {
  readonly #claims = new Groups<number, RequestOf<typeof WORK.claim>, Grant | null>((claims, partition) =>
    this.bus.call(inPartition(WORK.claimAll, partition), claims, CLAIM_TIMEOUT_MS),
  );
  readonly #reports = new Groups<number, Report, Grant | null>((reports, partition) =>
    this.#settle(reports, partition),
  );

  constructor(
    private readonly bus: Bus,
    private readonly worker: string,
  ) {}

  claim(key: CommandKey, cached: string[], room: number): Promise<Grant | null> {
    const claim = { worker: this.worker, cached, room, ...key };
    const alone = (error: unknown): Promise<Grant | null> => {
      // An orchestrator of an earlier release takes them only one by one.
      if (!(error instanceof NoResponderError)) throw error;
      return this.ask(WORK.claim, claim, CLAIM_TIMEOUT_MS);
    };
    return this.#claims.add(partitionOf(key.execution_id), claim).catch(alone);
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
