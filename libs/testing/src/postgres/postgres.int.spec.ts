import { once } from 'node:events';
import { mkdtemp, rm } from 'node:fs/promises';
import { createServer } from 'node:http';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { dockerAnswers } from './container-postgres';
import { createDatabase } from './create-database';

let privateFolder: string;
beforeEach(async () => {
  privateFolder = await mkdtemp(join(tmpdir(), 'noetl-private-'));
});
afterEach(() => rm(privateFolder, { recursive: true }));

describe('createDatabase', () => {
  it('gives a database of its own until it is dropped', async () => {
    const database = await createDatabase();
    expect(await database.query('SELECT 1; SELECT current_database() AS name')).toEqual([
      { name: database.name },
    ]);
    expect(await database.query('SELECT $1::int AS n', [7])).toEqual([{ n: 7 }]);
    await database.drop();
    // Asked from outside, as a pooler keeps a client of a missing database waiting.
    const other = await createDatabase();
    expect(await other.query('SELECT FROM pg_database WHERE datname = $1', [database.name])).toEqual([]);
    await other.drop();
  });
});

describe('dockerAnswers', () => {
  it('is true only while an engine listens', async () => {
    const socket = join(privateFolder, 'engine.sock');
    const engine = createServer((_request, response) => response.end('OK')).listen(socket);
    await once(engine, 'listening');
    expect(await dockerAnswers(`unix://${socket}`)).toBe(true);
    await once(engine.close(), 'close');
    expect(await dockerAnswers(`unix://${socket}`)).toBe(false);
  });
});
