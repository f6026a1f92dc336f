import { withClient } from '@noetl/stack';
import { createDatabase, type Cluster, type TestDatabase } from '@noetl/testing';

/** A database for playbooks, which the cluster knows as the credential `pg_test`. */
export function useDatabase(cluster: Cluster): TestDatabase {
  const database = {} as TestDatabase;
  beforeAll(async () => {
    Object.assign(database, await createDatabase());
    await cluster.api.addCredential(database.credential);
  });
  afterAll(() => database.drop());
  return database;
}

/** A table expression that blocks its statement during `whileLocked`. */
export const LOCK = 'pg_advisory_xact_lock_shared(1)';

export function whileLocked<T>({ url }: TestDatabase, work: () => Promise<T>): Promise<T> {
  return withClient(url, async (client) => {
    await client.query('BEGIN; SELECT pg_advisory_xact_lock(1)');
    return work();
  });
}

export async function blockedStatements(database: TestDatabase): Promise<number> {
  const blocked = await database.query(
    `SELECT FROM pg_stat_activity WHERE datname = current_database() AND wait_event = 'advisory'`,
  );
  return blocked.length;
}
