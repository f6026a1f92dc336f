import {
  logGrew,
  newsFor,
  streamOpened,
  type Bus,
  type PendingRequest,
  type Progress,
  type StreamClient,
  type Subscription,
} from '@noetl/messaging';
import { randomUUID } from 'node:crypto';
import { setTimeout as sleep } from 'node:timers/promises';

/** For a client that reads slowly, the oldest are dropped. */
const MAX_PROGRESS = 100;

/** Listens for all that may concern one client, for as long as its stream is open. */
export class Inbox {
  /** The client has opened another stream. This one may be dead, and must not take its results. */
  isSuperseded = false;
  readonly #progress: Progress[] = [];
  readonly #subscriptions: Subscription[];
  readonly #runs = new Map<string, Subscription>();
  #news = new AbortController();

  constructor(
    private readonly bus: Bus,
    client: StreamClient,
  ) {
    const streamId = randomUUID();
    this.#subscriptions = [
      bus.onReconnect(this.wake),
      bus.serve(newsFor(client), (news) => {
        if (news.kind === 'progress' && this.#progress.push(news.progress) > MAX_PROGRESS)
          this.#progress.shift();
        this.wake();
        return null;
      }),
      bus.subscribe(streamOpened(client), (opened) => {
        if (opened === streamId) return;
        this.isSuperseded = true;
        this.wake();
      }),
    ];
    bus.publish(streamOpened(client), streamId);
  }

  readonly wake = (): void => this.#news.abort();

  takeProgress(): Progress[] {
    return this.#progress.splice(0);
  }

  /** A run that sends no callback shows its end only in its log. */
  watchRuns(requests: readonly PendingRequest[]): void {
    const ids = new Set(requests.flatMap(({ execution_id }) => execution_id ?? []));
    for (const [id, subscription] of this.#runs) {
      if (ids.delete(id)) continue;
      subscription.unsubscribe();
      this.#runs.delete(id);
    }
    for (const id of ids) this.#runs.set(id, this.bus.subscribe(logGrew(id), this.wake));
    // One may have ended before it was watched.
    if (ids.size > 0) this.wake();
  }

  /** Resolves at once if there has been news since the last call. */
  async waitForNews(timeoutMs: number): Promise<void> {
    await sleep(timeoutMs, null, { signal: this.#news.signal }).catch(() => null);
    this.#news = new AbortController();
  }

  close(): void {
    for (const subscription of [...this.#subscriptions, ...this.#runs.values()]) subscription.unsubscribe();
  }
}
