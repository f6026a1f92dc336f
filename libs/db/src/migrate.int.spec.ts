import { createDatabase, type TestDatabase } from '@noetl/testing';
import { batch, connect, events, execution } from '../test/database';
import { commit, inspectSchema, migrate, type Database } from '.';

let server: TestDatabase;
let opened: Database[];

function open(schema?: string): Database {
  const db = connect(server, schema);
  opened.push(db);
  return db;
}

beforeEach(async () => {
  server = await createDatabase();
  opened = [];
});

afterEach(async () => {
  await Promise.all(opened.map((db) => db.close()));
  await server.drop();
});

test('replicas that start together apply each migration once', async () => {
  await Promise.all(Array.from({ length: 6 }, () => migrate(open())));

  expect(await inspectSchema(open())).toMatchObject({ missing: [] });
  expect(await server.query('SELECT count(*)::int FROM noetl.partition')).toEqual([{ count: 64 }]);
});

test('a schema of another name holds everything, and works', async () => {
  const db = open('Tenant_A');
  await migrate(db);
  await commit(db, batch({ executions: [execution('1')], events: events('1', { type: 'step.enter' }) }));

  expect(await server.query('SELECT event_type, context FROM "Tenant_A".event')).toEqual([
    { event_type: 'step.enter', context: {} },
  ]);
  expect(
    await server.query(
      "SELECT table_name FROM information_schema.tables WHERE table_schema IN ('noetl', 'public')",
    ),
  ).toEqual([]);
});

test('a migration that fails leaves nothing behind', async () => {
  await server.query('CREATE SCHEMA noetl; CREATE TABLE noetl.event ()');
  const db = open();

  await expect(migrate(db)).rejects.toThrow('"event" already exists');
  expect(await inspectSchema(db)).toEqual({
    tables: ['event'],
    missing: expect.arrayContaining(['catalog']),
  });
});
