import type { Batch, EventRow, ExecutionTable, Lease, ResultTable, SnapshotTable } from '@noetl/db';
import { ServiceError } from '@noetl/messaging';

export interface JournalEntry {
  readonly events?: readonly EventRow[];
  readonly results?: readonly ResultTable[];
  /** The execution's row, if it is new or has changed. */
  readonly execution?: ExecutionTable;
  readonly snapshot?: SnapshotTable;
}

class Group {
  readonly leases = new Set<Lease>();
  readonly events: EventRow[] = [];
  readonly results: ResultTable[] = [];
  readonly executions = new Map<string, ExecutionTable>();
  readonly snapshots = new Map<string, SnapshotTable>();
  readonly waiters: { resolve(): void; reject(error: Error): void }[] = [];

  toBatch(): Batch {
    const { leases, events, results, executions, snapshots } = this;
    return {
      leases: [...leases],
      events,
      results,
      executions: [...executions.values()],
      snapshots: [...snapshots.values()],
    };
  }

  abandon(): void {
    const error = new ServiceError(
      'unavailable',
      'the change could not be confirmed: Postgres is down, or the execution has a new owner',
    );
    for (const waiter of this.waiters.splice(0)) waiter.reject(error);
  }
}

/** Commits in groups: one round trip carries all that was appended during the last. */
export class Journal {
  #open?: Group;
  #inFlight?: Group;

  constructor(
    private readonly commit: (batch: Batch) => Promise<'committed' | 'fenced'>,
    /** Memory is now ahead of the database, and must be thrown away. */
    private readonly onFailure: (cause: unknown) => void,
  ) {}

  /** What is appended without a pause in between is committed together, or not at all. */
  append(lease: Lease, { events = [], results = [], execution, snapshot }: JournalEntry): void {
    if (!this.#open && !this.#inFlight) setImmediate(() => void this.#flush());
    const group = (this.#open ??= new Group());
    group.leases.add(lease);
    for (const event of events) group.events.push(event);
    for (const result of results) group.results.push(result);
    if (execution) group.executions.set(execution.execution_id, execution);
    if (snapshot) group.snapshots.set(snapshot.execution_id, snapshot);
  }

  /** Resolves when all that has been appended so far is safe. */
  committed(): Promise<void> {
    const group = this.#open ?? this.#inFlight;
    return group
      ? new Promise((resolve, reject) => group.waiters.push({ resolve, reject }))
      : Promise.resolve();
  }

  /** Drops what is not yet committed. A write that is on its way may still land. */
  discard(): void {
    this.#inFlight?.abandon();
    this.#open?.abandon();
    this.#inFlight = this.#open = undefined;
  }

  async #flush(): Promise<void> {
    while (this.#open && !this.#inFlight) {
      const group = (this.#inFlight = this.#open);
      this.#open = undefined;
      const outcome = await this.commit(group.toBatch()).catch((error: unknown) => error);
      if (this.#inFlight !== group) return;
      if (outcome !== 'committed') {
        this.discard();
        return this.onFailure(outcome === 'fenced' ? new Error('a lease was lost') : outcome);
      }
      this.#inFlight = undefined;
      for (const waiter of group.waiters) waiter.resolve();
    }
  }
}
