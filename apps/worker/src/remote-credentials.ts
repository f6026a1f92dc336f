import { allowedVariables } from '@noetl/dsl';
import { CREDENTIAL_CHANGED, CREDENTIALS, type Bus } from '@noetl/messaging';
import type { Credential, CredentialSource } from '@noetl/runner';
import { LRUCache } from 'lru-cache';
import { persist } from './persist';

/** Bounds how long a change goes unseen if its announcement is lost. */
const KEPT_FOR_MS = 5000;

/** Stored credentials, asked of an orchestrator when a task needs them. */
export class RemoteCredentials implements CredentialSource {
  readonly howToAdd = 'add it with `noetl register credential`';
  readonly #cache = new LRUCache<string, Promise<Credential | null>>({ max: 1000, ttl: KEPT_FOR_MS });

  constructor(
    private readonly bus: Bus,
    private readonly allowed: readonly string[],
    private readonly shutdown: AbortSignal,
  ) {
    bus.subscribe(CREDENTIAL_CHANGED, ({ name }) => this.#cache.delete(name));
  }

  async credential(name: string): Promise<Credential | undefined> {
    const cached = this.#cache.get(name);
    const asked = cached ?? persist(() => this.bus.call(CREDENTIALS.resolve, { name }), this.shutdown);
    if (!cached) this.#cache.set(name, asked);
    return (await asked) ?? undefined;
  }

  variable(name: string): string | undefined {
    return name.startsWith('NOETL_SECRET_')
      ? process.env[name]
      : allowedVariables(process.env, this.allowed)[name];
  }
}
