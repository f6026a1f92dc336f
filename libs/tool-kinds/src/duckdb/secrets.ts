import { ToolError, type Auth, type Credential } from '@noetl/runner';
import { ownValue } from '@noetl/template';
import { credentialConnection } from '../postgres/connection-settings';
import { readFields, type Spellings } from '../sql/credential-fields';
import { quoteName, quoteText } from '../sql/names';
import { describe } from './errors';
import type { Session } from './session';

type Options = Readonly<Record<string, string | undefined>>;

interface SecretType {
  readonly type: string;
  /** The extension that defines the type, and the repository that has it. */
  readonly extension?: { readonly name: string; readonly repository: 'core' | 'community' };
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

const bucket = (type: string): SecretType => ({
  type,
  extension: { name: 'httpfs', repository: 'core' },
  options: spelled({
    KEY_ID: ['key_id', 'access_key_id'],
    SECRET: ['secret_key', 'secret_access_key'],
    SESSION_TOKEN: ['session_token'],
    REGION: ['region'],
    ENDPOINT: ['endpoint'],
    URL_STYLE: ['url_style'],
    SCOPE: ['scope'],
  }),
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

export async function createSecret(session: Session, secret: Secret, autoInstall: boolean): Promise<void> {
  const failure = `Cannot make the DuckDB secret "${secret.name}"`;
  if (secret.extension) {
    const { name, repository } = secret.extension;
    try {
      // INSTALL does nothing where the extension is there already.
      if (autoInstall)
        await session.run(`INSTALL ${name}${repository === 'core' ? '' : ` FROM ${repository}`}`);
      await session.run(`LOAD ${name}`);
    } catch (error) {
      throw new ToolError(`${failure}: ${describe(error)}`, { code: 'DUCKDB_EXTENSION' });
    }
  }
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
