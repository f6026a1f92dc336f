import { Database, migrate } from '@noetl/db';
import { createDatabase, type TestDatabase } from '@noetl/testing';

interface SystemDatabase {
  db: Database;
  server: TestDatabase;
}

/** Each test gets a database of its own, with the system's tables in it. */
export function useSystemDatabase(): SystemDatabase {
  const given = {} as SystemDatabase;
  beforeEach(async () => {
    const server = await createDatabase();
    const { hostname: host, port, username: user } = new URL(server.url);
    const login = { host, port: Number(port), user, password: server.credential.data.db_password };
    const db = new Database({ ...login, database: server.name, schema: 'noetl', poolSize: 8 });
    Object.assign(given, { db, server });
    await migrate(db);
  });
  afterEach(() => given.db.close().then(() => given.server.drop()));
  return given;
}
