import { problem, type Reply } from './route';

const WINDOW_MS = 1000;

/** Counts the requests admitted during the last second. */
export class SlidingWindow {
  #admitted: number[] = [];

  get size(): number {
    return this.#admitted.length;
  }

  admit(limit: number): boolean {
    const now = performance.now();
    this.#admitted = this.#admitted.filter((time) => now - time < WINDOW_MS);
    if (this.size >= limit) return false;
    this.#admitted.push(now);
    return true;
  }
}

export function tooManyRequests(limit: number): Reply {
  return problem(429, `More than ${limit} requests in a second`, { 'retry-after': '1' });
}
