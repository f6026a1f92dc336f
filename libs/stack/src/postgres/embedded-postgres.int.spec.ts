import { createDatabase } from '@noetl/testing';
import { existsSync } from 'node:fs';
import { cp, lstat, mkdtemp, rm } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { dirname, join } from 'node:path';
import { binariesPackage } from './binaries';
import { startEmbeddedPostgres } from './embedded-postgres';
import { serverAccount } from './server-account';

let privateFolder: string;
beforeEach(async () => {
  privateFolder = await mkdtemp(join(tmpdir(), 'noetl-private-'));
});
afterEach(() => rm(privateFolder, { recursive: true }));

describe('the embedded server', () => {
  it('keeps its data between starts, also below a folder that only its owner may enter', async () => {
    const options = { password: 'p@ss word', dataDirectory: join(privateFolder, 'data') };
    const first = await startEmbeddedPostgres(options);
    const database = await createDatabase(first.url);
    await database.query('CREATE TABLE kept AS SELECT 1 AS n').finally(() => first.stop());
    await expect(database.query('SELECT 1')).rejects.toThrow('ECONNREFUSED');

    const second = await startEmbeddedPostgres({ ...options, port: Number(new URL(first.url).port) });
    expect(await database.query('TABLE kept').finally(() => second.stop())).toEqual([{ n: 1 }]);
  });

  it('runs from a private package whose links were never restored, and removes its copy', async () => {
    const filter = async (path: string) => !(await lstat(path)).isSymbolicLink();
    await cp(binariesPackage(), privateFolder, { recursive: true, filter });
    const server = await startEmbeddedPostgres({ password: 'secret', binaries: privateFolder });
    const database = await createDatabase(server.url);
    const [copy] = await database
      .query<{ setting: string }>("SELECT setting FROM pg_config WHERE name = 'BINDIR'")
      .finally(() => server.stop());
    expect(copy!.setting).toContain('noetl-postgres-');
    expect(existsSync(dirname(dirname(copy!.setting)))).toBe(false);
  });

  it('says what to do if its package is not installed', () => {
    expect(() => binariesPackage(privateFolder)).toThrow(/--include=optional.*POSTGRES_HOST/);
  });

  it("reports the server's own reason for not starting", async () => {
    const start = startEmbeddedPostgres({ password: 'secret', settings: { no_such_setting: 'on' } });
    await expect(start).rejects.toThrow('no_such_setting');
  });

  it('falls back on the next account when run as root', async () => {
    const account = await serverAccount(['no-such-user', 'nobody']);
    expect(account !== undefined && account.uid !== 0).toBe(process.getuid?.() === 0);
  });
});
