import { isMap, toText, type Value, type ValueMap } from '@noetl/template';
import type { Auth, Credential } from '../tool';
import { SecretError } from './credential-source';
import type { Vault } from './vault';

export const NO_AUTH: Auth = { aliases: {} };

/** A map with any of these is one credential. Any other map names several. */
const SPEC_KEYS = [
  'source',
  'key',
  'credential',
  'name',
  'type',
  'tool',
  'service',
  'scope',
  'fields',
  'provider',
];

/** Resolves a task's `auth`: a name, one spec, or a map of alias to either. */
export function resolveAuth(auth: Value, vault: Vault): Auth {
  if (auth === null || auth === '') return NO_AUTH;
  if (!isMap(auth) || SPEC_KEYS.some((key) => key in auth))
    return { credential: resolve(auth, vault), aliases: {} };

  const aliases = Object.entries(auth).map(([alias, spec]) => [alias, resolve(spec, vault)] as const);
  return {
    credential: aliases.length === 1 ? aliases[0]?.[1] : undefined,
    aliases: Object.fromEntries(aliases),
  };
}

function resolve(spec: Value, vault: Vault): Credential {
  if (typeof spec === 'string') return vault.named(spec);
  if (!isMap(spec)) throw new SecretError('"auth" must be the name of a credential, or a map');

  const { source, provider, key, credential, name, service, type, tool, fields, ...rest } = spec;
  const label = key ?? credential ?? name ?? rest['var_name'];
  const written: ValueMap = { ...rest, ...(isMap(fields) && fields) };
  vault.protect(written);

  const origin = toText(source ?? provider ?? (label === undefined ? 'inline' : 'credential'));
  const stored = fetchFrom(origin, toText(label ?? origin), written, vault);
  return {
    name: stored.name,
    // The machine's identity has no fields by which it could be told under another type.
    type: stored.type === 'adc' ? 'adc' : toText(service ?? type ?? tool ?? stored.type),
    data: { ...stored.data, ...written },
  };
}

function fetchFrom(origin: string, name: string, written: ValueMap, vault: Vault): Credential {
  switch (origin) {
    case 'credential':
    case 'credential_store':
      return vault.named(name);
    case 'secret':
      return { name, type: 'bearer', data: { value: vault.secret(name) } };
    case 'env':
      return { name, type: 'bearer', data: { value: vault.variable(name) } };
    case 'token':
      return { name, type: 'bearer', data: {} };
    case 'adc':
    case 'gcp':
    case 'google':
      return { name, type: 'adc', data: {} };
    case 'service_account':
      if (!written['key_file']) throw new SecretError('"auth" from a service_account needs "key_file"');
      return { name, type: 'adc', data: {} };
    case 'secret_manager': {
      const login = resolveAuth(written['oauth_credential'] ?? null, vault).credential;
      const value = vault.managedSecret(name, login);
      return { name, type: 'bearer', data: isMap(value) ? value : { value } };
    }
    case 'inline':
      return { name, type: 'generic', data: {} };
    default:
      throw new SecretError(
        `"auth" from "${origin}" is not supported; use credential, secret, env, token, adc, service_account, secret_manager or inline`,
      );
  }
}
