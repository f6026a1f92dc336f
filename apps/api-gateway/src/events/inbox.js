import { logGrew, newsFor, streamOpened } from '@noetl/messaging';
import { randomUUID } from 'node:crypto';
import { setTimeout as sleep } from 'node:timers/promises';
/** For a client that reads slowly, the oldest are dropped. */
const MAX_PROGRESS = 100;
/** Listens for all that may concern one client, for as long as its stream is open. */
export class Inbox {
  bus;
  /** The client has opened another stream. This one may be dead, and must not take its results. */
  isSuperseded = false;
  #progress = [];
  #subscriptions;
  #runs = new Map();
  #news = new AbortController();
  constructor(bus, client) {
    this.bus = bus;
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
  wake = () => this.#news.abort();
  takeProgress() {
    return this.#progress.splice(0);
  }
  /** A run that sends no callback shows its end only in its log. */
  watchRuns(requests) {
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
  async waitForNews(timeoutMs) {
    await sleep(timeoutMs, null, { signal: this.#news.signal }).catch(() => null);
    this.#news = new AbortController();
  }
  close() {
    for (const subscription of [...this.#subscriptions, ...this.#runs.values()]) subscription.unsubscribe();
  }
}
