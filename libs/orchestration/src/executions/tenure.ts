import { explainOutage, type ExecutionTable, type Lease } from '@noetl/db';
import { inPartition, INTERVENE, OWNER, ServiceError, WORK, type Listener, type Rpc } from '@noetl/messaging';
import { ClientRequests } from './client-requests';
import { Interventions } from './interventions';
import type { OwnerTools } from './owner-tools';
import { Partition } from './partition';
import type { Residency } from './residency';
import { WorkerRequests } from './worker-requests';

/** An object with a method for each contract of a group. */
type Handlers<Group> = {
  [Name in keyof Group]: Group[Name] extends Rpc<infer Request, infer Reply>
    ? (request: Request) => Reply | Promise<Reply>
    : never;
};

/** One spell of owning a partition: rebuilds its executions, then answers its subjects. */
export class Tenure {
  readonly #partition: Partition;
  readonly #unanswered = new Set<(refusal: Error) => void>();
  #listeners: Listener[] = [];
  #wasSureAtEnd?: boolean;

  constructor(
    readonly lease: Lease,
    private readonly tools: OwnerTools,
    /** False once the lease may have run out, as after a freeze. The new owner then answers alone. */
    private readonly isSure: () => boolean,
  ) {
    this.#partition = new Partition(lease, tools);
  }

  get isServing(): boolean {
    return this.#listeners.length > 0;
  }

  get residency(): Residency {
    return this.#partition.residency;
  }

  async begin(running: readonly ExecutionTable[]): Promise<void> {
    const partition = this.#partition;
    await partition.residency.takeUp(running);
    if (!partition.isOpen) return;
    this.#listeners = [
      ...this.#serve(OWNER, new ClientRequests(partition, this.tools)),
      ...this.#serve(INTERVENE, new Interventions(partition, this.tools)),
      ...this.#serve(WORK, new WorkerRequests(partition, this.tools)),
    ];
  }

  /** Answers the requests that are on their way, and waits until all that it did is committed. */
  async handOver(): Promise<void> {
    await Promise.allSettled(this.#listeners.splice(0).map((listener) => listener.drain()));
    this.#close();
    await this.tools.journal.committed();
  }

  /** Also refuses the requests in hand, whose queries a pooler may hold for as long as Postgres is down. */
  abandon(): void {
    this.#close();
    const refusal = new ServiceError(
      'unavailable',
      'the orchestrator has lost its lease: Postgres may be down',
    );
    for (const refuse of this.#unanswered) refuse(refusal);
  }

  /** Requests on their way are refused, so that no caller waits in vain, unless a new owner may answer them. */
  #close(): void {
    this.#wasSureAtEnd = this.isSure();
    for (const listener of this.#listeners.splice(0)) listener.drain().catch(() => listener.unsubscribe());
    this.#partition.close();
  }

  #serve<Group extends Record<string, Rpc<unknown, unknown>>>(
    group: Group,
    handlers: Handlers<Group>,
  ): Listener[] {
    return Object.entries(group).map(([name, contract]) => {
      const answer = async (request: unknown): Promise<unknown> => {
        this.#partition.assertOpen();
        try {
          return await (handlers[name] as (request: unknown) => unknown)(request);
        } catch (error) {
          throw explainOutage(error);
        }
      };
      const answerUntilAbandoned = (request: unknown): Promise<unknown> =>
        new Promise((resolve, reject) => {
          this.#unanswered.add(reject);
          void answer(request)
            .then(resolve, reject)
            .finally(() => this.#unanswered.delete(reject));
        });
      return this.tools.bus.serve(inPartition(contract, this.lease.partition), answerUntilAbandoned, {
        answers: () => this.#wasSureAtEnd ?? this.isSure(),
      });
    });
  }
}
