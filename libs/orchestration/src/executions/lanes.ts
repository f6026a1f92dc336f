import { Deferred } from '@noetl/runner';

/** What one orchestrator has in one of the queues. */
export interface QueueShare {
  /** Undefined for the steps that name no pool. */
  readonly pool: string | undefined;
  offered: number;
  lastClaim: { readonly at: number; readonly offeredAt: number };
}

/** What one run has in a queue, and what it holds back. */
export interface Lane<Item> {
  readonly queue: QueueShare;
  readonly held: Set<Item>;
  offered: number;
}

/** Gives each run only so many notices in a queue, so that a small run never stands behind the whole of a huge loop. */
export class Lanes<Item> {
  readonly #queues = new Map<string | undefined, QueueShare>();
  readonly #ofRuns = new WeakMap<object, readonly Lane<Item>[]>();
  /** The lanes that may have something to offer. */
  readonly #stirred = new Deferred<Lane<Item>>((lane) => this.#fill(lane));

  constructor(
    private readonly width: number,
    private readonly offer: (item: Item) => void,
  ) {}

  of(run: object, pool: string | undefined): Lane<Item> {
    const lanes = this.#ofRuns.get(run) ?? [];
    const known = lanes.find(({ queue }) => queue.pool === pool);
    if (known) return known;
    const lastClaim = { at: -Infinity, offeredAt: -Infinity };
    const queue = this.#queues.get(pool) ?? { pool, offered: 0, lastClaim };
    const lane = { queue, held: new Set<Item>(), offered: 0 };
    this.#queues.set(pool, queue);
    this.#ofRuns.set(run, [...lanes, lane]);
    return lane;
  }

  /** It is offered at the end of this turn of the event loop at the earliest, so that it can first be handed on. */
  hold(lane: Lane<Item>, item: Item): void {
    lane.held.add(item);
    this.#stirred.add(lane);
  }

  /** One of the lane's notices has been claimed, or is no longer wanted. */
  makeRoom(lane: Lane<Item>): void {
    lane.offered -= 1;
    lane.queue.offered -= 1;
    this.#stirred.add(lane);
  }

  offerHeld(): void {
    this.#stirred.flush();
  }

  #fill(lane: Lane<Item>): void {
    for (const item of lane.held) {
      if (lane.offered >= this.width) break;
      lane.held.delete(item);
      lane.offered += 1;
      lane.queue.offered += 1;
      this.offer(item);
    }
  }
}
