import { allowedVariables } from '@noetl/dsl';
import { CREDENTIAL_CHANGED, CREDENTIALS, type Bus } from '@noetl/messaging';
import type { Credential, CredentialSource } from '@noetl/runner';
import { LRUCache } from 'lru-cache';
import { persist } from './persist';

/** Bounds how long a change goes unseen if its announcement is lost. */
const KEPT_FOR_MS = 5000;

interface Lookup {
  readonly answer: Promise<Credential | undefined>;
  found?: Credential;
}

/** Stored credentials, asked of an orchestrator when a task needs them. */
export class RemoteCredentials implements CredentialSource {
  readonly howToAdd = 'add it with `noetl register credential`';
  readonly #cache = new LRUCache<string, Lookup>({ max: 1000, ttl: KEPT_FOR_MS });

  constructor(
    private readonly bus: Bus,
    private readonly allowed: readonly string[],
    private readonly shutdown: AbortSignal,
  ) {
    bus.subscribe(CREDENTIAL_CHANGED, ({ name }) => this.#cache.delete(name));
  }

  credential(name: string): Credential | Promise<Credential | undefined> {
    const known = this.#cache.get(name);
    if (known) return known.found ?? known.answer;
    const asked = persist(() => this.bus.call(CREDENTIALS.resolve, { name }), this.shutdown);
    const lookup: Lookup = { answer: asked.then((credential) => (lookup.found = credential ?? undefined)) };
    this.#cache.set(name, lookup);
    return lookup.answer;
  }

  variable(name: string): string | undefined {
    return name.startsWith('NOETL_SECRET_')
      ? process.env[name]
      : allowedVariables(process.env, this.allowed)[name];
  }
}
