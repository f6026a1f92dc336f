import type { Client } from 'pg';
import { postgresVariables, withClient } from './connection';

export interface PostgresCredential {
  readonly name: string;
  readonly type: 'postgres';
  readonly data: Readonly<
    Record<'db_host' | 'db_port' | 'db_user' | 'db_password' | 'db_name', string> & { sslmode?: string }
  >;
}

const SYSTEM_DATABASE = 'noetl';

/** A database's URL as a playbook's credential. */
export function postgresCredential(name: string, url: string): PostgresCredential {
  const variables = postgresVariables(url);
  return {
    name,
    type: 'postgres',
    data: {
      db_host: variables.POSTGRES_HOST,
      db_port: variables.POSTGRES_PORT,
      db_user: variables.POSTGRES_USER,
      db_password: variables.POSTGRES_PASSWORD,
      db_name: variables.POSTGRES_DB,
      ...(variables.POSTGRES_SSLMODE && { sslmode: variables.POSTGRES_SSLMODE }),
    },
  };
}

/** Makes sure of the system database, closed to other roles, and gives its URL. */
export function ensureSystemDatabase(serverUrl: string): Promise<string> {
  return withClient(serverUrl, async (client) => {
    if (!(await hasDatabase(client, SYSTEM_DATABASE)))
      await client.query(`CREATE DATABASE ${SYSTEM_DATABASE}`);
    await client.query(`REVOKE ALL ON DATABASE ${SYSTEM_DATABASE} FROM PUBLIC`);
    return new URL(`/${SYSTEM_DATABASE}`, serverUrl).href;
  });
}

/** Makes sure of a database and of a role of the same name, which owns it and has no other rights. */
export function ensureDemoDatabase(
  serverUrl: string,
  name: string,
  password: string,
): Promise<PostgresCredential> {
  return withClient(serverUrl, async (client) => {
    if (!(await hasDatabase(client, name))) await createOwnedDatabase(client, name, password);
    const url = Object.assign(new URL(serverUrl), { pathname: name, username: name, password });
    return postgresCredential('demo_db', url.href);
  });
}

async function createOwnedDatabase(client: Client, name: string, password: string): Promise<void> {
  // Asked first, so that a role is not left behind without its database.
  const rights =
    'SELECT FROM pg_roles WHERE rolname = current_user AND (rolsuper OR rolcreatedb AND rolcreaterole)';
  if (!(await finds(client, rights))) throw new Error('the Postgres user may not create roles and databases');

  const identifier = client.escapeIdentifier(name);
  if (!(await finds(client, 'SELECT FROM pg_roles WHERE rolname = $1', name))) {
    // Only a member of a role may give it a database.
    await client.query(
      `CREATE ROLE ${identifier} LOGIN PASSWORD ${client.escapeLiteral(password)}; GRANT ${identifier} TO CURRENT_USER`,
    );
  }
  await client.query(`CREATE DATABASE ${identifier} OWNER ${identifier}`);
}

function hasDatabase(client: Client, name: string): Promise<boolean> {
  return finds(client, 'SELECT FROM pg_database WHERE datname = $1', name);
}

async function finds(client: Client, sql: string, ...params: string[]): Promise<boolean> {
  return (await client.query(sql, params)).rows.length > 0;
}
