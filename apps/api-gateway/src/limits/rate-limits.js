import { LRUCache } from 'lru-cache';
import { isIPv6 } from 'node:net';
const WINDOW_MS = 60_000;
const REMEMBERED = 100_000;
export class TooManyRequests extends Error {
  retryAfterSeconds;
  name = 'TooManyRequests';
  constructor(retryAfterSeconds) {
    super(`too many requests: try again in ${retryAfterSeconds} s`);
    this.retryAfterSeconds = retryAfterSeconds;
  }
}
/** Decides from memory, and shares its counts afterwards, so that no request ever waits for Redis. */
export class RateLimits {
  perMinute;
  shared;
  #windows = new LRUCache({ max: REMEMBERED });
  constructor(perMinute, shared) {
    this.perMinute = perMinute;
    this.shared = shared;
  }
  /** Throws if the limit is used up. */
  assertWithin(limit, who) {
    const window = this.#current(keyOf(limit, who));
    if (window && window.count >= this.perMinute[limit]) {
      throw new TooManyRequests(Math.ceil((window.endsAt - performance.now()) / 1000));
    }
  }
  /** Counts one, unless the limit is used up. */
  spend(limit, who) {
    this.assertWithin(limit, who);
    const key = keyOf(limit, who);
    const window = this.#current(key) ?? this.#open(key);
    window.count += 1;
    window.unshared += 1;
    if (this.shared && !window.isSharing) void this.#share(this.shared, key, window);
  }
  #current(key) {
    const window = this.#windows.get(key);
    return window && window.endsAt > performance.now() ? window : undefined;
  }
  #open(key) {
    const window = { count: 0, endsAt: performance.now() + WINDOW_MS, unshared: 0, isSharing: false };
    this.#windows.set(key, window);
    return window;
  }
  /** One call at a time for a key: what is counted meanwhile goes with the next. */
  async #share(shared, key, window) {
    window.isSharing = true;
    while (window.unshared > 0) {
      const amount = window.unshared;
      const tally = await shared.add(key, amount, WINDOW_MS);
      if (!tally) break;
      window.unshared -= amount;
      window.count = Math.max(window.count, tally.count + window.unshared);
      window.endsAt = Math.min(window.endsAt, performance.now() + tally.remainingMs);
    }
    window.isSharing = false;
  }
}
function keyOf(limit, who) {
  return `${limit}:${isIPv6(who) ? networkOf(who) : who}`;
}
/** One subscriber has a whole /64. */
function networkOf(address) {
  const [head = [], tail = []] = address.split('::').map((half) => half.split(':').filter(Boolean));
  const groups = [...head, ...Array(8 - head.length - tail.length).fill('0'), ...tail];
  return groups
    .slice(0, 4)
    .map((group) => parseInt(group, 16).toString(16))
    .join(':');
}
