import type { Principal } from '@noetl/access';
import type { Database } from '@noetl/db';
import { Bucket, ServiceError, type Bus } from '@noetl/messaging';
import { sql } from 'kysely';
import type { PlaybookRuns } from '../playbooks/playbook-runs';
import { sha256 } from '../secrets';
import type { AuthSettings } from '../settings';

/** What the playbooks write to the bucket, and what the one that validates answers with. */
interface Entry {
  /** The principal in JSON, exactly as Postgres wrote it. */
  readonly state?: string;
}

/** More than one run is needed only if the session changes while it is being validated. */
const MAX_RUNS = 4;
/** Replicas that miss within one such span share a run. A run that fails is not tried again within it. */
const SHARING_MS = 10_000;

/**
 * Principals by the hash of their token. An entry counts only while its own SHA-256 is the one that Postgres
 * computes now. So nothing has to be invalidated, and neither a stale nor a planted entry grants anything.
 */
export class SessionCache {
  /** Tells a playbook where its entry goes. */
  readonly place: { readonly session_bucket: string; readonly cache_seconds: number };
  readonly #bucket: Bucket<Entry>;
  readonly #refreshing = new Map<string, Promise<Entry>>();

  constructor(
    bus: Bus,
    private readonly db: Database,
    private readonly runs: PlaybookRuns,
    private readonly settings: AuthSettings,
  ) {
    const { NATS_SESSION_BUCKET: name, NATS_SESSION_CACHE_TTL_SECS: ttlSeconds } = settings;
    this.place = { session_bucket: name, cache_seconds: ttlSeconds };
    this.#bucket = new Bucket(bus, { name, ttlSeconds });
  }

  async principalOf(tokenHash: string): Promise<Principal | null> {
    let [state, fingerprint] = await Promise.all([this.#cached(tokenHash), this.#fingerprint(tokenHash)]);
    for (let run = 0; fingerprint !== null; run += 1) {
      if (state !== undefined && sha256(state) === fingerprint) return JSON.parse(state) as Principal;
      if (run === MAX_RUNS)
        throw new ServiceError('unavailable', 'the session kept changing while it was validated');
      ({ state } = await this.#refresh(tokenHash, `${fingerprint}.${run}`));
      if (state === undefined) return null;
      fingerprint = await this.#fingerprint(tokenHash);
    }
    return null;
  }

  /** Only tidies up: the entry of an ended session is worthless, and expires. */
  forget(tokenHash: string): Promise<void> {
    return this.#bucket.delete(tokenHash).catch(() => undefined);
  }

  /** An entry that cannot be read is a miss. */
  async #cached(tokenHash: string): Promise<string | undefined> {
    const entry = await this.#bucket.get(tokenHash).catch(() => undefined);
    return typeof entry?.state === 'string' ? entry.state : undefined;
  }

  /** Null unless the session is valid now. */
  async #fingerprint(tokenHash: string): Promise<string | null> {
    const { rows } = await sql<{ fingerprint: string | null }>`
      SELECT encode(sha256(convert_to(auth.principal_of(${tokenHash})::text, 'UTF8')), 'hex') AS fingerprint
    `.execute(this.db.query);
    return rows[0]?.fingerprint ?? null;
  }

  /** `occasion` is the same for all who miss the same state of the same session. */
  #refresh(token_hash: string, occasion: string): Promise<Entry> {
    const path = this.settings.AUTH_PLAYBOOK_VALIDATE_SESSION;
    const refresh =
      this.#refreshing.get(occasion) ??
      this.runs
        .ask<Entry>(path, { token_hash, ...this.place }, `${occasion}.${Math.floor(Date.now() / SHARING_MS)}`)
        .finally(() => this.#refreshing.delete(occasion));
    this.#refreshing.set(occasion, refresh);
    return refresh;
  }
}
