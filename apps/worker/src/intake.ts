import type {
  Bus,
  CommandKey,
  CommandQueue,
  ConsumerSettings,
  Delivery,
  QueueReader,
} from '@noetl/messaging';
import type { Logger } from '@noetl/platform';
import { Semaphore } from '@noetl/runner';
import { setMaxListeners } from 'node:events';
import { setTimeout as sleep } from 'node:timers/promises';
import { nameOf } from './jobs';
import type { Performer } from './performer';

export interface IntakeParts {
  readonly bus: Bus;
  readonly logger: Logger;
  readonly queue: CommandQueue;
  readonly consumer: ConsumerSettings;
  readonly performer: Pick<Performer, 'perform'>;
  readonly slots: number;
}

const RETRY_MS = 500;

/** Takes commands only as fast as slots come free. All the rest stay in the queue, for any worker. */
export class Intake {
  readonly #slots: Semaphore;
  readonly #stopping = new AbortController();
  readonly #held = new Set<Delivery>();
  readonly #work = new Set<Promise<unknown>>();
  readonly #accepted = new Set<string>();
  #joining?: Promise<QueueReader>;
  #reader?: QueueReader;

  constructor(private readonly parts: IntakeParts) {
    this.#slots = new Semaphore(parts.slots);
    setMaxListeners(0, this.#stopping.signal);
  }

  get hasJoined(): boolean {
    return this.#reader !== undefined;
  }

  start(): void {
    this.parts.bus.onReconnect(() => this.#leaveQueue());
    for (let slot = 0; slot < this.parts.slots; slot += 1) this.#track(this.#pull());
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
    this.#leaveQueue();
    await Promise.all(this.#work);
  }

  async #pull(): Promise<void> {
    const { signal } = this.#stopping;
    while (!signal.aborted) {
      const joining = (this.#joining ??= this.#join());
      try {
        const reader = await joining;
        if (this.#joining !== joining) continue;
        this.#reader = reader;
        const delivery = await reader.next();
        if (delivery) await this.#handle(delivery);
      } catch (error) {
        if (this.#joining === joining) {
          if (this.parts.bus.isConnected) this.parts.logger.warn('cannot read the command queue', { error });
          this.#leaveQueue();
        }
        await sleep(RETRY_MS, undefined, { signal }).catch(() => undefined);
      }
    }
  }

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
    return hasSlot ? this.parts.performer.perform(key).finally(() => this.#slots.release()) : 'later';
  }

  async #join(): Promise<QueueReader> {
    const { bus, queue, consumer } = this.parts;
    if (!bus.isConnected) throw new Error('NATS is not reachable');
    return queue.join(consumer);
  }

  /** The consumer may be gone, so the next pull makes sure of it first. */
  #leaveQueue(): void {
    this.#reader?.interrupt();
    this.#reader = this.#joining = undefined;
  }

  #track(work: Promise<unknown>): void {
    const tracked = work.finally(() => this.#work.delete(tracked));
    this.#work.add(tracked);
  }
}
