import type { CommandKey, Delivery } from '@noetl/messaging';
import { Deferred, Semaphore } from '@noetl/runner';
import { setMaxListeners } from 'node:events';
import { nameOf } from './jobs';
import type { Performer, Turn } from './performer';
import { QueueFeed, type FeedParts } from './queue-feed';

export interface IntakeParts extends Pick<FeedParts, 'bus' | 'logger'> {
  readonly queues: readonly Pick<FeedParts, 'queue' | 'consumer'>[];
  readonly performer: Pick<Performer, 'perform'>;
  readonly slots: number;
}

const RETRY_MS = 500;
/** A slot goes on with the commands of one run for this long, and then for as long as no other run is known to wait. */
const TURN_MS = 50;
/** The run's owner cannot know of the runs that other orchestrators have in the queue. */
const LONGEST_TURN_MS = 1000;

/** Takes commands only as fast as slots come free. All the rest stay in the queues, for any worker. */
export class Intake {
  readonly #slots: Semaphore;
  readonly #feeds: readonly QueueFeed[];
  readonly #stopping = new AbortController();
  readonly #held = new Set<Delivery>();
  readonly #work = new Set<Promise<unknown>>();
  readonly #accepted = new Set<string>();
  /** Slots that come free together are filled by one pull. */
  readonly #topUps = new Deferred<QueueFeed>((feed) => feed.topUp());

  constructor(private readonly parts: IntakeParts) {
    const { bus, logger, queues, slots } = parts;
    this.#slots = new Semaphore(slots);
    this.#feeds = queues.map(
      (queue) =>
        new QueueFeed({
          ...queue,
          bus,
          logger,
          freeSlots: () => slots - this.#slots.demand,
          receive: (delivery) => this.#track(this.#handle(delivery)),
        }),
    );
    setMaxListeners(0, this.#stopping.signal);
  }

  get hasJoined(): boolean {
    return this.#feeds.every(({ hasJoined }) => hasJoined);
  }

  start(): void {
    this.parts.bus.onReconnect(() => this.#feeds.forEach((feed) => feed.rejoin()));
    for (const feed of this.#feeds) feed.topUp();
  }

  /** A command that only this worker can run. Its owner offers it again until it is claimed. */
  accept(key: CommandKey): void {
    const name = nameOf(key);
    if (this.#accepted.has(name)) return;
    this.#accepted.add(name);
    this.#track(this.#inSlot(key).finally(() => this.#accepted.delete(name)));
  }

  /** Keeps NATS from giving the notices in hand to another worker. */
  touch(): void {
    for (const delivery of this.#held) delivery.stillWorking();
  }

  /** Takes nothing new, and resolves when what is in hand has ended. */
  async drain(): Promise<void> {
    this.#stopping.abort();
    for (const feed of this.#feeds) feed.stop();
    await Promise.all(this.#work);
  }

  /** The notice is held for the whole turn, so that the consumer's cap counts the commands that follow it too. */
  async #handle(delivery: Delivery): Promise<void> {
    this.#held.add(delivery);
    const verdict = await this.#inSlot(delivery.notice).finally(() => this.#held.delete(delivery));
    if (verdict === 'done') delivery.done();
    else delivery.putBack(this.#stopping.signal.aborted ? 0 : RETRY_MS);
  }

  async #inSlot(key: CommandKey): Promise<'done' | 'later'> {
    const { signal } = this.#stopping;
    const hasSlot = await this.#slots.acquire(signal).then(
      () => true,
      () => false,
    );
    if (!hasSlot) return 'later';
    const begunAt = performance.now();
    const turn: Turn = () => {
      const elapsed = performance.now() - begunAt;
      return signal.aborted || elapsed > LONGEST_TURN_MS ? 'over' : elapsed > TURN_MS ? 'had' : 'running';
    };
    return this.parts.performer.perform(key, turn).finally(() => this.#release());
  }

  #release(): void {
    this.#slots.release();
    for (const feed of this.#feeds) this.#topUps.add(feed);
  }

  #track(work: Promise<unknown>): void {
    const tracked = work
      .catch((error: unknown) => this.parts.logger.warn('a notice could not be answered', { error }))
      .finally(() => this.#work.delete(tracked));
    this.#work.add(tracked);
  }
}
