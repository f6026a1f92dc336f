import { ToolError, type Auth, type Credential, type ToolCall } from '@noetl/runner';
import { ownValue } from '@noetl/template';
import { credentialConnection } from '../postgres/connection-settings';
import { readFields, type Spellings } from '../sql/credential-fields';
import { quoteName, quoteText } from '../sql/names';
import { describe } from './errors';
import { loadExtension, type Extension } from './extensions';
import type { Session } from './session';

type Options = Readonly<Record<string, string | undefined>>;

interface SecretType {
  readonly type: string;
  /** The extension that defines the type. */
  readonly extension?: Extension;
  readonly options: (credential: Credential) => Options;
}

export interface Secret {
  readonly name: string;
  readonly extension: SecretType['extension'];
  readonly sql: string;
}

const spelled =
  (spellings: Spellings<string>): SecretType['options'] =>
  ({ data }) =>
    readFields(data, spellings);

const BUCKET_FIELDS = {
  KEY_ID: ['key_id', 'access_key_id'],
  SECRET: ['secret_key', 'secret_access_key'],
  SESSION_TOKEN: ['session_token'],
  REGION: ['region'],
  ENDPOINT: ['endpoint'],
  URL_STYLE: ['url_style'],
  SCOPE: ['scope'],
};

const bucket = (type: string): SecretType => ({
  type,
  extension: { name: 'httpfs', repository: 'core' },
  options({ data }) {
    const options = readFields(data, BUCKET_FIELDS);
    // Other clients take an endpoint as a URL, but DuckDB wants its host and its scheme apart.
    const [, scheme, host] = /^(https?):\/\/(.*?)\/?$/.exec(options.ENDPOINT ?? '') ?? [];
    return scheme ? { ...options, ENDPOINT: host, USE_SSL: String(scheme === 'https') } : options;
  },
});

const SNOWFLAKE_FIELDS = ['account', 'user', 'password', 'warehouse', 'database', 'schema', 'role'];

/** By the type of the credential. */
const SECRET_TYPES: Readonly<Record<string, SecretType>> = {
  postgres: {
    type: 'postgres',
    extension: { name: 'postgres', repository: 'core' },
    options(credential) {
      const { host, port, user, password, database } = credentialConnection(credential);
      return { HOST: host, PORT: String(port), USER: user, PASSWORD: password, DATABASE: database };
    },
  },
  gcs: bucket('gcs'),
  gcs_hmac: bucket('gcs'),
  hmac: bucket('gcs'),
  s3: bucket('s3'),
  aws: bucket('s3'),
  bearer: { type: 'http', options: spelled({ BEARER_TOKEN: ['token', 'value'], SCOPE: ['scope'] }) },
  snowflake: {
    type: 'snowflake',
    extension: { name: 'snowflake', repository: 'community' },
    options: spelled(
      Object.fromEntries(SNOWFLAKE_FIELDS.map((name) => [name.toUpperCase(), [name, `sf_${name}`]])),
    ),
  },
};

/** A secret for each alias, or one under the credential's own name where `auth` has no aliases. */
export function readSecrets({ credential, aliases }: Auth): Secret[] {
  const named = Object.entries(aliases);
  if (named.length === 0 && credential) named.push([credential.name, credential]);
  return named.map(([name, source]) => toSecret(name, source));
}

/** Only `auth` fetches credentials, so `gcs_credential` alone would leave the task with none. */
export function checkGcsCredential({ input, auth }: ToolCall): void {
  const name = input['gcs_credential'];
  const given = [auth.credential, ...Object.values(auth.aliases)];
  if (typeof name === 'string' && name && !given.some((credential) => credential?.name === name))
    throw new ToolError(`gcs_credential makes no secret by itself; add "${name}" to auth`, { kind: 'auth' });
}

export async function createSecret(session: Session, secret: Secret, autoInstall: boolean): Promise<void> {
  const failure = `Cannot make the DuckDB secret "${secret.name}"`;
  if (secret.extension) await loadExtension(session, secret.extension, autoInstall, failure);
  try {
    await session.run(secret.sql);
  } catch (error) {
    // Beyond its first line, a message may quote the statement.
    throw new ToolError(`${failure}: ${describe(error).split('\n', 1).join('')}`, { kind: 'auth' });
  }
}

function toSecret(name: string, credential: Credential): Secret {
  const secretType = ownValue(SECRET_TYPES, credential.type);
  if (!secretType) {
    const usable = Object.keys(SECRET_TYPES).join(', ');
    throw new ToolError(
      `The credential "${credential.name}" is of type ${credential.type}; DuckDB can use ${usable}`,
    );
  }
  const options = Object.entries(secretType.options(credential)).flatMap(([option, value]) => {
    if (value?.includes('\0'))
      throw new ToolError(`The credential "${credential.name}" holds a NUL character`);
    return value === undefined ? [] : [`${option} ${quoteText(value)}`];
  });
  const definition = [`TYPE ${secretType.type}`, ...options].join(', ');
  const sql = `CREATE OR REPLACE TEMPORARY SECRET ${quoteName(name)} (${definition})`;
  return { name, extension: secretType.extension, sql };
}
