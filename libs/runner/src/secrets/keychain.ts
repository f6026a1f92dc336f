import { evaluateMap, type KeychainEntry, type RunData, type WarningScope } from '@noetl/dsl';
import { GoogleError } from '@noetl/gcp';
import { isMap, isTruthy, toText, type Value, type ValueMap } from '@noetl/template';
import { googleFailure } from '../service-failures';
import type { Credential } from '../tool';
import { ToolError } from '../tool-error';
import { resolveAuth } from './auth';
import { SecretError } from './credential-source';
import type { FetchRequest, Recipe } from './fetched';
import { fetching } from './on-demand';
import type { Vault } from './vault';

const HOUR_S = 3600;
const DAY_S = 24 * HOUR_S;
/** A `credential` entry of one of these types also gives a token. */
const TOKEN_TYPES = ['gcp', 'google_oauth', 'google_service_account'];

/** A playbook's keychain, as one command sees it. Its methods are called inside `fetching`. */
export class Keychain {
  readonly #resolving = new Set<string>();

  constructor(
    private readonly entries: ReadonlyMap<string, KeychainEntry>,
    private readonly run: RunData,
    private readonly scope: () => WarningScope,
    private readonly vault: Vault,
  ) {}

  /** Unlike the others, this waits by itself. */
  async resolveAll(): Promise<void> {
    for (const name of this.entries.keys()) {
      try {
        await fetching(() => this.entry(name));
      } catch (error) {
        throw blaming(name, error instanceof GoogleError ? googleFailure(error) : error);
      }
    }
  }

  /** While an entry is being resolved, its name means the stored credential. */
  entry(name: string): Credential | undefined {
    const entry = this.entries.get(name);
    if (!entry || this.#resolving.has(name)) return undefined;
    this.#resolving.add(name);
    try {
      // While the command is being opened, the workload that the entry reads is still sealed.
      const settings = this.vault.unseal(evaluateMap('keychain', entry.settings, this.scope()));
      return this.#resolve(name, entry, settings);
    } finally {
      this.#resolving.delete(name);
    }
  }

  #resolve(name: string, { kind, scope }: KeychainEntry, settings: ValueMap): Credential {
    const fetched = (request: FetchRequest): ValueMap =>
      this.vault.fetched(this.#recipe(request, scope, settings));
    const named = (data: ValueMap): Credential => ({
      name,
      type: 'access_token' in data ? 'bearer' : 'generic',
      data,
    });
    const written = (data: ValueMap): Credential => {
      // No other playbook could open a seal that names this entry. The secrets in it have their own.
      this.vault.protect(data);
      return named(data);
    };

    switch (kind) {
      case 'static':
        return written(mapIn(settings));
      case 'bearer':
        return written({ access_token: settings['token'] ?? null, token_type: 'Bearer' });
      case 'credential': {
        const credential = this.vault.credential(toText(settings['ref'] ?? settings['credential'] ?? name));
        if (!TOKEN_TYPES.includes(credential.type)) return credential;
        return { ...credential, data: { ...credential.data, ...fetched({ from: 'google', credential }) } };
      }
      case 'oauth2':
        return named(fetched({ from: 'oauth2', input: tokenRequest(settings) }));
      case 'secret_manager': {
        const paths = Object.entries(mapIn(settings)).map(([field, path]) => [field, toText(path)] as const);
        return named(
          fetched({
            from: 'secret_manager',
            credential: this.#login(settings),
            paths: Object.fromEntries(paths),
          }),
        );
      }
      case 'google_id_token': {
        const audience = toText(settings['target_audience'] ?? settings['audience'] ?? '');
        return named(
          fetched({ from: 'google', credential: this.#signer(name, settings, fetched), audience }),
        );
      }
    }
  }

  #login(settings: ValueMap): Credential | undefined {
    return resolveAuth(settings['auth'] ?? null, this.vault).credential;
  }

  /** The service account that an ID token is to name. */
  #signer(
    name: string,
    settings: ValueMap,
    fetched: (request: FetchRequest) => ValueMap,
  ): Credential | undefined {
    const { service_account_credential: stored, service_account_secret: path } = settings;
    if (stored) return this.vault.credential(toText(stored));
    if (!path) return this.#login(settings);
    const paths = { service_account_info: toText(path) };
    return {
      name,
      type: 'gcp',
      data: fetched({ from: 'secret_manager', credential: this.#login(settings), paths }),
    };
  }

  #recipe(
    request: FetchRequest,
    scope: KeychainEntry['scope'],
    { ttl_seconds: ttl, auto_renew: renews }: ValueMap,
  ): Recipe {
    const { catalogId, executionId, sealKey } = this.run;
    const playbook = `playbook ${catalogId}`;
    // A run and its sub-playbooks have one seal key.
    const owners = {
      global: playbook,
      catalog: playbook,
      local: `run ${executionId}`,
      shared: `tree ${sealKey}`,
    };
    return {
      request,
      owner: owners[scope],
      ttlSeconds: readTtl(ttl ?? null),
      usualSeconds: scope === 'local' ? HOUR_S : DAY_S,
      renewsEarly: isTruthy(renews ?? false) && renews !== 'false',
    };
  }
}

/** A copy, since other tasks may have been waiting for the same fetch. */
function blaming(name: string, error: unknown): unknown {
  const message = `keychain entry "${name}": ${(error as Error).message}`;
  if (error instanceof ToolError) return new ToolError(message, error.details);
  return error instanceof SecretError ? new SecretError(message) : error;
}

function mapIn({ map }: ValueMap): ValueMap {
  if (!isMap(map)) throw new SecretError('"map" must be a map');
  return map;
}

function readTtl(ttl: Value): number | undefined {
  if (ttl === null) return undefined;
  if (Number(ttl) > 0) return Number(ttl);
  throw new SecretError('"ttl_seconds" must be a number above 0');
}

/** `data` is a form, unless a header or the method says otherwise. */
function tokenRequest({ endpoint, url, method, headers, data, timeout }: ValueMap): ValueMap {
  const verb = toText(method ?? 'POST').toUpperCase();
  const isJson = Object.entries(isMap(headers) ? headers : {}).some(
    ([header, value]) => header.toLowerCase() === 'content-type' && toText(value).includes('json'),
  );
  const field = verb === 'GET' ? 'params' : isJson ? 'json' : 'form';
  return {
    url: endpoint ?? url ?? '',
    method: verb,
    headers: headers ?? {},
    [field]: data ?? {},
    ...(timeout !== undefined && { timeout: Number(timeout) }),
  };
}
