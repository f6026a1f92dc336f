import {
  evaluateMap,
  follow,
  mapTexts,
  mayHoldSeal,
  plainOf,
  replaceSeals,
  type KeychainEntry,
  type SecretPath,
  type WarningScope,
} from '@noetl/dsl';
import { ownValue, toText, View, type Binding, type Value, type ValueMap } from '@noetl/template';
import type { Credential } from '../tool';
import { SecretError, secretVariableName, type CredentialSource } from './credential-source';
import { encodingsOf } from './encodings';
import { OnDemand } from './on-demand';
import { Redactor } from './redactor';

const SENSITIVE_FIELD = /pass|secret|token$|key$|key_id$|dsn|connection_string|conn_string|_json$|^value$/i;
/** A short password is likely a common word too, which must not vanish from a query's rows. */
const SHORTEST_SEALED_FIELD = 8;

/** The secrets of one command. Its methods are called inside `fetching`. */
export class Vault {
  readonly redactor: Redactor;
  readonly secretView: View = new NamesView('secret', (name) => this.secret(name));
  readonly keychainView: View = new NamesView('keychain', (name) => this.#keychainEntry(name));
  readonly #credentials: OnDemand<Credential | undefined>;
  readonly #resolving = new Set<string>();

  constructor(
    private readonly source: CredentialSource,
    private readonly sealKey: string,
    private readonly keychain: ReadonlyMap<string, KeychainEntry>,
    private readonly keychainScope: () => WarningScope,
  ) {
    this.redactor = new Redactor(sealKey);
    this.#credentials = new OnDemand((name) => source.credential(name));
  }

  credential(name: string): Credential {
    const credential = this.#credentials.get(name);
    if (!credential) throw new SecretError(`there is no credential "${name}"; ${this.source.howToAdd}`);
    this.protect(credential.data, ['credential', name]);
    return credential;
  }

  secret(name: string): string {
    const credential = this.#credentials.get(name);
    const variable = secretVariableName(name);
    const stored = credential && soleValue(credential.data);
    const secret = stored === undefined ? this.source.variable(variable) : toText(stored);
    if (secret === undefined && credential) {
      throw new SecretError(
        `credential "${name}" is no single secret: it has several fields, and no "value" or "token"`,
      );
    }
    if (secret === undefined)
      throw new SecretError(`there is no secret "${name}"; set ${variable}, or ${this.source.howToAdd}`);
    this.redactor.add(secret, ['secret', name]);
    return secret;
  }

  variable(name: string): string {
    const value = this.source.variable(name);
    if (value === undefined)
      throw new SecretError(`the environment variable ${name} is not set, or may not be read`);
    this.redactor.add(value, ['variable', name]);
    return value;
  }

  /** Keeps the sensitive fields of a credential out of the output. Without a path they can only be masked. */
  protect(data: ValueMap, path?: SecretPath): void {
    const fields = Object.entries(data);
    for (const [field, value] of fields) {
      if (typeof value !== 'string' || !SENSITIVE_FIELD.test(field)) continue;
      // A password that is also the user's or the database's name is on show already.
      if (fields.some(([other, shown]) => shown === value && !SENSITIVE_FIELD.test(other))) continue;
      this.redactor.add(value, path && value.length >= SHORTEST_SEALED_FIELD ? [...path, field] : undefined);
    }
  }

  /** Puts the secrets back into data that has come from the engine. */
  unseal<T>(data: T): T {
    const open = (text: string): string =>
      replaceSeals(
        text,
        this.sealKey,
        ({ path, encoding }) => encodingsOf(this.#textAt(path))[encoding] ?? '',
      );
    return mapTexts(data, (text) => (mayHoldSeal(text) ? open(text) : text));
  }

  #textAt([store, name = '', ...rest]: SecretPath): string {
    if (store === 'secret') return this.secret(name);
    if (store === 'variable') return this.variable(name);
    const value = plainOf(
      follow(store === 'keychain' ? this.#keychainEntry(name) : this.credential(name).data, rest),
    );
    if (value === undefined) throw new SecretError(`the ${store} "${name}" has no "${rest.join('.')}"`);
    return toText(value);
  }

  #keychainEntry(name: string): ValueMap | undefined {
    const entry = this.keychain.get(name);
    if (!entry || this.#resolving.has(name)) return undefined;
    this.#resolving.add(name);
    try {
      // While the command is being opened, the workload that the entry reads is still sealed.
      const settings = this.unseal(evaluateMap('keychain', entry.settings, this.keychainScope()));
      const value = this.#keychainValue(name, entry.kind, settings);
      // No other playbook could open a seal that names this entry. The secrets in it have their own.
      this.protect(value);
      return value;
    } finally {
      this.#resolving.delete(name);
    }
  }

  #keychainValue(name: string, kind: string, settings: ValueMap): ValueMap {
    switch (kind) {
      case 'static':
        return { ...(settings['map'] as ValueMap) };
      case 'bearer':
        return { access_token: settings['token'] ?? null, token_type: 'Bearer' };
      case 'credential':
      case 'credential_ref':
        return this.credential(toText(settings['ref'] ?? settings['credential'] ?? name)).data;
      default:
        throw new SecretError(
          `keychain entry "${name}" is of the kind "${kind}", which is not supported yet`,
        );
    }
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
