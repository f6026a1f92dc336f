import {
  follow,
  mapTexts,
  mayHoldSeal,
  plainOf,
  replaceSeals,
  type KeychainEntry,
  type RunData,
  type SecretPath,
  type WarningScope,
} from '@noetl/dsl';
import { identityOf } from '@noetl/gcp';
import {
  ownValue,
  stringifyJson,
  toText,
  View,
  type Binding,
  type Value,
  type ValueMap,
} from '@noetl/template';
import { createHash } from 'node:crypto';
import type { Credential } from '../tool';
import { unlessAborted } from '../unless-aborted';
import { HOST_IDENTITY_DENIED, SecretError, secretVariableName } from './credential-source';
import { encodingsOf } from './encodings';
import { isStale, type Fetched, type Recipe } from './fetched';
import { Keychain } from './keychain';
import { OnDemand } from './on-demand';
import { Redactor } from './redactor';
import { secretsIn, secretsOfStored } from './sensitive-fields';
import type { SecretServices } from './services';

const HOUR_S = 3600;

export interface VaultOptions {
  readonly services: SecretServices;
  readonly run: RunData;
  readonly keychain: ReadonlyMap<string, KeychainEntry>;
  readonly keychainScope: () => WarningScope;
  readonly signal: AbortSignal;
}

/** The secrets of one command. Its methods are called inside `fetching`. */
export class Vault {
  readonly redactor: Redactor;
  readonly keychain: Keychain;
  readonly secretView: View = new NamesView('secret', (name) => this.secret(name));
  readonly keychainView: View = new NamesView('keychain', (name) => this.keychain.entry(name)?.data);
  readonly #source: SecretServices['credentials'];
  readonly #credentials: OnDemand<Credential | undefined>;
  readonly #external: OnDemand<string | undefined>;
  readonly #fetched: OnDemand<Fetched>;
  readonly #recipes = new Map<string, Recipe>();

  constructor(private readonly options: VaultOptions) {
    const { services, run, keychain, keychainScope, signal } = options;
    this.redactor = new Redactor(run.sealKey);
    this.keychain = new Keychain(keychain, run, keychainScope, this);
    this.#source = services.credentials;
    this.#credentials = new OnDemand((name) => this.#source.credential(name));
    this.#external = new OnDemand((name) => unlessAborted(signal, services.external.find(name)));
    this.#fetched = new OnDemand((key) =>
      unlessAborted(signal, services.fetches.obtain(key, this.#recipes.get(key))),
    );
  }

  credential(name: string): Credential {
    const credential = this.#credentials.get(name);
    if (!credential) throw new SecretError(`there is no credential "${name}"; ${this.#source.howToAdd}`);
    for (const { text, path } of secretsOfStored(credential, name)) this.redactor.add(text, path);
    return credential;
  }

  /** What a name means in `auth`: a keychain entry, or else a stored credential. */
  named(name: string): Credential {
    return this.keychain.entry(name) ?? this.credential(name);
  }

  secret(name: string): string {
    const credential = this.#credentials.get(name);
    const variable = secretVariableName(name);
    const stored = credential && soleValue(credential.data);
    const secret =
      stored === undefined ? (this.#source.variable(variable) ?? this.#external.get(name)) : toText(stored);
    if (secret === undefined && credential) {
      throw new SecretError(
        `credential "${name}" is no single secret: it has several fields, and no "value" or "token"`,
      );
    }
    if (secret === undefined)
      throw new SecretError(`there is no secret "${name}"; set ${variable}, or ${this.#source.howToAdd}`);
    this.redactor.add(secret, ['secret', name]);
    return secret;
  }

  variable(name: string): string {
    const value = this.#source.variable(name);
    if (value === undefined)
      throw new SecretError(`the environment variable ${name} is not set, or may not be read`);
    this.redactor.add(value, ['variable', name]);
    return value;
  }

  /** The `token()` of templates. */
  token(name: string, audience?: string): string {
    return this.googleToken(this.named(name), audience);
  }

  /** An access token, or with an audience an ID token. */
  googleToken(credential: Credential, audience?: string): string {
    const request = { from: 'google', credential, audience } as const;
    const { access_token } = this.fetched({
      request,
      owner: 'anyone',
      usualSeconds: HOUR_S,
      renewsEarly: true,
    });
    return access_token as string;
  }

  /** A secret in Google Secret Manager, which is read once in a run. */
  managedSecret(path: string, credential: Credential | undefined): Value {
    const request = { from: 'secret_manager', credential, paths: { value: path } } as const;
    const owner = `run ${this.options.run.executionId}`;
    return this.fetched({ request, owner, usualSeconds: HOUR_S, renewsEarly: false })['value'] ?? null;
  }

  /** For the kinds that read a secret themselves. */
  read(provider: string, name: string, credential: Credential | undefined): Value {
    if (provider === 'google_token' && credential) return this.googleToken(credential);
    if (provider === 'gcp') return this.managedSecret(name, credential);
    return provider === 'env' ? this.variable(name) : this.secret(name);
  }

  fetched(recipe: Recipe): ValueMap {
    const { request } = recipe;
    const actsAsHost = request.from !== 'oauth2' && identityOf(request.credential).from === 'host';
    if (actsAsHost && this.options.services.deniesHostIdentity) throw new SecretError(HOST_IDENTITY_DENIED);
    const key = createHash('sha256').update(stringifyJson(recipe)).digest('base64url');
    this.#recipes.set(key, recipe);
    return this.#fetchedUnder(key);
  }

  /** Called between tasks, so that a value never changes while one is being rendered. */
  forgetStale(): void {
    this.#fetched.forget(isStale);
  }

  /** Keeps the sensitive fields of a credential out of the output. Without a path they can only be masked. */
  protect(data: ValueMap, path?: SecretPath): void {
    for (const secret of secretsIn(data, path)) this.redactor.add(secret.text, secret.path);
  }

  /** Puts the secrets back into data that has come from the engine. */
  unseal<T>(data: T): T {
    const open = (text: string): string =>
      replaceSeals(
        text,
        this.options.run.sealKey,
        ({ path, encoding }) => encodingsOf(this.#textAt(path))[encoding] ?? '',
      );
    return mapTexts(data, (text) => (mayHoldSeal(text) ? open(text) : text));
  }

  /** Its seals name the key, so that any playbook of the run can open them, and gets the newest value. */
  #fetchedUnder(key: string): ValueMap {
    const { recipe, value } = this.#fetched.get(key);
    this.protect(value, ['fetched', key]);
    if (recipe.request.from !== 'secret_manager') return value;
    for (const [field, secret] of Object.entries(value)) {
      if (typeof secret === 'string') this.redactor.add(secret, ['fetched', key, field]);
    }
    return value;
  }

  #textAt([store, name = '', ...rest]: SecretPath): string {
    if (store === 'secret') return this.secret(name);
    if (store === 'variable') return this.variable(name);
    if (store === 'token') return this.token(name, rest[0]);
    const value = plainOf(follow(this.#fieldsOf(store, name), rest));
    if (value === undefined) throw new SecretError(`the ${store} "${name}" has no "${rest.join('.')}"`);
    return toText(value);
  }

  #fieldsOf(store: string | undefined, name: string): ValueMap | undefined {
    if (store === 'fetched') return this.#fetchedUnder(name);
    return (store === 'keychain' ? this.keychain.entry(name) : this.credential(name))?.data;
  }
}

function soleValue(data: ValueMap): Value | undefined {
  const [only, ...others] = Object.values(data);
  return ownValue(data, 'value') ?? ownValue(data, 'token') ?? (others.length === 0 ? only : undefined);
}

/** A store that can be asked by name, and never listed. */
class NamesView extends View {
  constructor(
    private readonly label: string,
    private readonly read: (name: string) => Binding | undefined,
  ) {
    super();
  }

  get(name: string | number): Binding | undefined {
    return this.read(String(name));
  }

  plain(): Value {
    throw new SecretError(`"${this.label}" is read one name at a time, as in ${this.label}.api_token`);
  }
}
