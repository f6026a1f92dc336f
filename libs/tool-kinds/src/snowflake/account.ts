import { ToolError, type Credential } from '@noetl/runner';
import type { ValueMap } from '@noetl/template';
import { readFields } from '../sql/credential-fields';
import { accessToken, keyPair, type Login } from './login';

const spelled = (name: string): string[] => [name, `sf_${name}`];

const SPELLINGS = {
  account: spelled('account'),
  url: spelled('url'),
  user: spelled('user'),
  privateKey: spelled('private_key'),
  passphrase: spelled('private_key_passphrase'),
  token: spelled('token'),
  warehouse: spelled('warehouse'),
  database: spelled('database'),
  schema: spelled('schema'),
  role: spelled('role'),
};
const LOOPBACK_HOSTS = ['localhost', '127.0.0.1', '[::1]'];

export interface Account {
  readonly origin: string;
  readonly login: Login;
  /** The warehouse, database, schema and role of each request. */
  readonly context: ValueMap;
}

export function readAccount(credential: Credential | undefined): Account {
  if (!credential)
    throw new ToolError('Snowflake needs auth, a credential of type snowflake', { kind: 'auth' });
  const fault = (text: string): ToolError =>
    new ToolError(`The credential "${credential.name}" ${text}`, { kind: 'auth' });
  const fields = readFields(credential.data, SPELLINGS);
  const {
    user,
    privateKey,
    passphrase,
    token,
    warehouse = 'COMPUTE_WH',
    database,
    schema = 'PUBLIC',
    role,
  } = fields;

  const account = fields.account?.replace(/\.snowflakecomputing\.com$/i, '') ?? '';
  if (!/^[\w-]+(?:\.[\w-]+)*$/.test(account)) throw fault('needs an account, such as myorg-myaccount');
  const url = URL.parse(fields.url ?? `https://${account.replaceAll('_', '-')}.snowflakecomputing.com`);
  if (!url || !isPrivate(url)) throw fault('needs a url that starts with https://');

  const names = Object.entries({ warehouse, database, schema, role });
  const context = Object.fromEntries(
    names.flatMap(([field, name]) => (name ? [[field, storedName(name)]] : [])),
  );
  const place = { origin: url.origin, context };
  if (privateKey && user)
    return { ...place, login: keyPair({ account, user, privateKey, passphrase }, fault) };
  if (privateKey) throw fault('names no user');
  if (token) return { ...place, login: accessToken(token) };
  throw fault(
    "needs a private_key, or a programmatic access token as token: Snowflake's SQL API takes no password",
  );
}

/** The name that Snowflake would read if this one were written without quotes. */
export function foldName(name: string): string {
  return /^[a-z_][\w$]*$/i.test(name) ? name.toUpperCase() : name;
}

/** The API takes names as they are stored, and not as SQL would read them. */
function storedName(name: string): string {
  return /^"(.+)"$/.exec(name)?.[1] ?? foldName(name);
}

function isPrivate({ protocol, hostname }: URL): boolean {
  return protocol === 'https:' || (protocol === 'http:' && LOOPBACK_HOSTS.includes(hostname));
}
