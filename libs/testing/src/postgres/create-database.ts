import { postgresCredential, withClient, type PostgresCredential } from '@noetl/stack';
import { randomBytes } from 'node:crypto';
import { sharedServerUrl } from './shared-server';

type Row = Record<string, unknown>;

export interface TestDatabase {
  readonly name: string;
  readonly url: string;
  /** The database as a playbook's credential. */
  readonly credential: PostgresCredential;
  /** The rows of the last statement, as the `pg` driver gives them. Each call is a session of its own. */
  query<T = Row>(sql: string, params?: readonly unknown[]): Promise<T[]>;
  /** Also ends the sessions that still use the database. */
  drop(): Promise<void>;
}

/** A new, empty database; by default on the server that all integration tests share. */
export async function createDatabase(serverUrl = sharedServerUrl()): Promise<TestDatabase> {
  const name = `test_${randomBytes(8).toString('hex')}`;
  await query(serverUrl, `CREATE DATABASE ${name}`);
  const url = new URL(`/${name}`, serverUrl);
  return {
    name,
    url: url.href,
    credential: postgresCredential('pg_test', url.href),
    query: (sql, params) => query(url.href, sql, params),
    drop: async () => {
      await query(serverUrl, `DROP DATABASE IF EXISTS ${name} WITH (FORCE)`);
    },
  };
}

function query<T>(url: string, sql: string, params: readonly unknown[] = []): Promise<T[]> {
  return withClient(url, async (client) => {
    // The driver gives a list of results for a text of several statements.
    const results = [await client.query(sql, [...params])].flat();
    return (results.at(-1)?.rows ?? []) as T[];
  });
}
