import { KEYCHAIN, KEYCHAIN_HOLD_SECONDS, type Bus, type RequestOf } from '@noetl/messaging';
import type { Fetched, SharedFetches } from '@noetl/runner';
import { randomUUID } from 'node:crypto';
import { setTimeout as sleep } from 'node:timers/promises';
import { persist } from './persist';

const POLL_MS = 100;
const EXTEND_EVERY_MS = (KEYCHAIN_HOLD_SECONDS * 1000) / 4;

type Hold = RequestOf<typeof KEYCHAIN.claim>;

/** Takes turns with the other workers, through an orchestrator, so that they fetch a token once. */
export class RemoteFetches implements SharedFetches {
  constructor(
    private readonly bus: Bus,
    private readonly shutdown: AbortSignal,
  ) {}

  async obtain(key: string, fetch: (stale: Fetched | undefined) => Promise<Fetched>): Promise<Fetched> {
    const hold = { key, holder: randomUUID() };
    for (;;) {
      const claim = await persist(() => this.bus.call(KEYCHAIN.claim, hold), this.shutdown);
      if (claim.status === 'fresh') return claim.fetched;
      if (claim.status === 'granted') return this.#holding(hold, () => fetch(claim.stale));
      await sleep(POLL_MS, undefined, { signal: this.shutdown });
    }
  }

  async #holding(hold: Hold, fetch: () => Promise<Fetched>): Promise<Fetched> {
    const extend = (): void => void this.bus.call(KEYCHAIN.claim, hold).catch(() => undefined);
    const extending = setInterval(extend, EXTEND_EVERY_MS);
    let fetched: Fetched | undefined;
    try {
      fetched = await fetch();
      return fetched;
    } finally {
      clearInterval(extending);
      await persist(() => this.bus.call(KEYCHAIN.release, { ...hold, fetched }), this.shutdown);
    }
  }
}
