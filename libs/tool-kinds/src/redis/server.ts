import type { Credential } from '@noetl/runner';
import { parseServerUrl } from '../broker/server-url';
import { invalidInput } from '../http/invalid-input';
import { readFields } from '../sql/credential-fields';

export interface RedisServer {
  readonly host: string;
  readonly port: number;
  readonly db: number;
  readonly tls: boolean;
  readonly user?: string;
  readonly password?: string;
}

const SPELLINGS = {
  url: ['redis_url', 'url'],
  host: ['redis_host', 'host'],
  port: ['redis_port', 'port'],
  user: ['redis_user', 'user', 'username'],
  password: ['redis_password', 'password'],
  db: ['redis_db', 'db', 'database'],
  tls: ['tls', 'ssl'],
};

type Fields = Partial<Record<keyof typeof SPELLINGS, string>>;

/** A field of its own beats the same part of the URL. */
export function serverOf(credential: Credential | undefined): RedisServer {
  if (!credential) throw invalidInput('A redis task needs "auth", a credential with "url" or "host"');
  const { url, ...written } = readFields(credential.data, SPELLINGS);
  const {
    host,
    port = '6379',
    db = '0',
    tls = 'false',
    user,
    password,
  } = { ...fieldsOfUrl(url), ...written };
  const fault = (what: string): Error => invalidInput(`The credential "${credential.name}" ${what}`);

  if (!host) throw fault('has neither "url" nor "host"');
  if (!/^[1-9]\d*$/.test(port) || Number(port) > 65535) throw fault('needs a port from 1 to 65535');
  if (!/^\d+$/.test(db)) throw fault('needs a whole number as its db');
  if (!/^(?:true|false)$/i.test(tls)) throw fault('needs true or false as its tls');
  return { host, port: Number(port), db: Number(db), tls: tls.toLowerCase() === 'true', user, password };
}

function fieldsOfUrl(text: string | undefined): Fields {
  if (text === undefined) return {};
  const { url, user, password } = parseServerUrl(text, ['redis', 'rediss']);
  return {
    host: url.hostname.replace(/^\[|\]$/g, ''),
    port: url.port || undefined,
    db: url.pathname.slice(1) || (url.searchParams.get('db') ?? undefined),
    tls: String(url.protocol === 'rediss:'),
    user,
    password,
  };
}
