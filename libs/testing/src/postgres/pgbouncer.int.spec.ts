import { withClient } from '@noetl/stack';
import type { TestServer } from '../server';
import { createDatabase } from './create-database';
import { behindPgBouncer } from './pgbouncer';
import { startLocalPostgres } from './start-postgres';

let server: TestServer;
beforeAll(async () => {
  server = await behindPgBouncer(await startLocalPostgres());
});
afterAll(() => server.stop());

it('lets two open clients take turns on one session', async () => {
  const { url, credential } = await createDatabase(server.url);
  const session = 'SELECT pg_backend_pid()';
  await withClient(url, (first) =>
    withClient(url, async (second) => {
      expect((await first.query(session)).rows).toEqual((await second.query(session)).rows);
    }),
  );
  expect(credential.data.db_port).toBe(new URL(server.url).port);
});

it('admits a role that was created after it started', async () => {
  const database = await createDatabase(server.url);
  await database.query("CREATE ROLE reader LOGIN PASSWORD 'secret'");
  const url = Object.assign(new URL(database.url), { username: 'reader', password: 'secret' });
  const { rows } = await withClient(url.href, (client) => client.query('SELECT current_user'));
  expect(rows).toEqual([{ current_user: 'reader' }]);
});
