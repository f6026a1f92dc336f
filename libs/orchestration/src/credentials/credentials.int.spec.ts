import { readConfig } from '@noetl/platform';
import { waitUntil } from '@noetl/testing';
import { randomBytes } from 'node:crypto';
import { useSystemDatabase } from '../../test/system-database';
import { Credentials } from './credentials';
import { Keyring, keyringSettings } from './keyring';

const given = useSystemDatabase();
const newKey = (): string => randomBytes(32).toString('base64');
const [OLD, NEW] = [newKey(), newKey()];
const PG = { name: 'pg', type: 'postgres', data: { password: 'hunter2', account: 9007199254740993n } };
const publish = jest.fn();

function keyring(key: string, ...older: string[]): Keyring {
  const env = { NOETL_ENCRYPTION_KEY: key, NOETL_ENCRYPTION_OLD_KEYS: older.join(',') };
  return new Keyring(readConfig(keyringSettings, env));
}

const under = (key: string, ...older: string[]) =>
  new Credentials(given.db, keyring(key, ...older), { publish });

beforeEach(() => publish.mockClear());

test('data is stored encrypted, and comes back exact only when asked for', async () => {
  const credentials = under(NEW);
  const saved = await credentials.save({ ...PG, meta: { team: 'data' }, tags: ['prod'] });
  const [row] = await given.server.query<{ data_encrypted: Buffer }>('SELECT * FROM noetl.credential');

  expect(row!.data_encrypted.includes('hunter2')).toBe(false);
  expect(saved).toMatchObject({ data: null, meta: { team: 'data' }, tags: ['prod'] });
  expect(await credentials.get({ key: 'pg', include_data: false })).toEqual(saved);
  expect(await credentials.get({ key: saved.id, include_data: true })).toEqual({ ...saved, data: PG.data });
  expect(await credentials.resolve('pg')).toEqual(PG);
});

test('saving again keeps the id, and workers hear of every change', async () => {
  const credentials = under(NEW);
  const { id } = await credentials.save(PG);

  expect(await credentials.save({ ...PG, type: 'generic' })).toMatchObject({ id, type: 'generic' });
  expect(await credentials.delete('pg')).toEqual({ id, name: 'pg' });
  expect(await credentials.resolve('pg')).toBeNull();
  await expect(credentials.delete('pg')).rejects.toMatchObject({ kind: 'not_found' });
  expect(publish.mock.calls.map(([, message]) => message)).toEqual(Array(3).fill({ name: 'pg' }));
});

test('a list is filtered by type and by text', async () => {
  const credentials = under(NEW);
  await credentials.save(PG);
  await credentials.save({ name: 'api', type: 'bearer', data: {}, description: 'Weather 100%' });

  expect(await credentials.list({})).toMatchObject([{ name: 'api' }, { name: 'pg', data: null }]);
  expect(await credentials.list({ type: 'postgres' })).toMatchObject([{ name: 'pg' }]);
  expect(await credentials.list({ q: 'WEATHER' })).toMatchObject([{ name: 'api' }]);
  expect(await credentials.list({ q: '%' })).toMatchObject([{ name: 'api' }]);
});

test('ciphertext cannot be read under another name', async () => {
  await under(NEW).save(PG);
  await given.server.query("UPDATE noetl.credential SET name = 'other'");

  await expect(under(NEW).resolve('other')).rejects.toThrow('"other" has been altered');
});

test('after a rotation the old key is no longer needed', async () => {
  await under(OLD).save(PG);
  await under(NEW).save({ ...PG, name: 'recent' });
  await expect(under(NEW).resolve('pg')).rejects.toThrow(/"pg" .* NOETL_ENCRYPTION_OLD_KEYS/);

  expect(await under(NEW, OLD).rotate()).toEqual({ rotated: 1, total: 2 });
  expect(await under(NEW).resolve('pg')).toEqual(PG);
});

test('a credential under a lost key is named, and does not hold the others back', async () => {
  await under(newKey()).save({ ...PG, name: 'lost' });
  await under(OLD).save(PG);

  await expect(under(NEW, OLD).rotate()).rejects.toThrow(/rotated 1, and could not read 1: .*"lost"/);
  expect(await under(NEW).resolve('pg')).toEqual(PG);
});

test('a rotation keeps a secret that is saved while it runs', async () => {
  await under(OLD).save(PG);
  const saving = await given.db.query.startTransaction().execute();
  await saving.updateTable('credential').set(keyring(OLD).encrypt('pg', '{"password":"newer"}')).execute();

  const rotating = under(NEW, OLD).rotate();
  await waitUntil(async () => (await given.server.query('SELECT FROM pg_locks WHERE NOT granted')).length);
  await saving.commit().execute();
  await rotating;

  expect(await under(NEW).resolve('pg')).toMatchObject({ data: { password: 'newer' } });
});

test.each([[{ name: 'a\0b' }], [{ data: [] as never }]])('%j is refused', async (fault) => {
  await expect(under(NEW).save({ ...PG, ...fault })).rejects.toMatchObject({ kind: 'invalid' });
});

test('a key that is missing or of the wrong size is refused by its variable', () => {
  expect(() => keyring('')).toThrow('NOETL_ENCRYPTION_KEY must be 32 bytes in base64');
  expect(() => keyring(NEW, 'c2hvcnQ=')).toThrow('NOETL_ENCRYPTION_OLD_KEYS.0 must be 32 bytes in base64');
});
