import type { ValueMap } from '@noetl/template';
import { SecretError } from './credential-source';
import { isStale, type Fetched, type FetchRequest, type Recipe, type SharedFetches } from './fetched';

const RENEWAL_MARGIN_S = 300;
/** Only where the shared store can give a forgotten one back. */
const MOST_KEPT = 1000;

/** Fetches each value once, however many tasks ask at a time, and again when it is stale. */
export class FetchCache {
  readonly #kept = new Map<string, Fetched>();
  readonly #inFlight = new Map<string, Promise<Fetched>>();

  constructor(
    private readonly fetch: (request: FetchRequest) => Promise<ValueMap>,
    /** Runs with different rights have different realms, so that no key leads from one to the other. */
    private readonly realm: string,
    private readonly shared?: SharedFetches,
  ) {}

  /** Without a recipe, the one that the value was first fetched by is used. */
  obtain(key: string, recipe?: Recipe): Promise<Fetched> {
    const kept = this.#kept.get(key);
    if (kept && !isStale(kept)) return Promise.resolve(kept);
    const flight =
      this.#inFlight.get(key) ??
      this.#renew(key, recipe ?? kept?.recipe).finally(() => this.#inFlight.delete(key));
    this.#inFlight.set(key, flight);
    return flight;
  }

  async #renew(key: string, recipe: Recipe | undefined): Promise<Fetched> {
    const follow = (stale?: Fetched): Promise<Fetched> => this.#follow(recipe ?? stale?.recipe);
    const fetched = await (this.shared?.obtain(`${this.realm}:${key}`, follow) ?? follow());
    if (this.shared && this.#kept.size >= MOST_KEPT) this.#kept.clear();
    this.#kept.set(key, fetched);
    return fetched;
  }

  async #follow(recipe: Recipe | undefined): Promise<Fetched> {
    if (!recipe)
      throw new SecretError('a token that this run passed on has expired, and can no longer be renewed');
    const askedAt = Date.now();
    const value = await this.fetch(recipe.request);
    return { recipe, value, staleAt: askedAt + Math.round(freshSeconds(recipe, value) * 1000) };
  }
}

function freshSeconds({ ttlSeconds, usualSeconds, renewsEarly }: Recipe, value: ValueMap): number {
  const limits = [ttlSeconds, Number(value['expires_in'])].filter(
    (limit): limit is number => Number(limit) > 0,
  );
  const lifetime = limits.length > 0 ? Math.min(...limits) : usualSeconds;
  // With the whole margin, a short-lived token would be fetched at every read.
  return renewsEarly ? lifetime - Math.min(RENEWAL_MARGIN_S, lifetime / 2) : lifetime;
}
