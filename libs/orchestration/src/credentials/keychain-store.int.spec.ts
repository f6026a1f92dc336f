import { readConfig } from '@noetl/platform';
import type { Fetched } from '@noetl/runner';
import { randomBytes } from 'node:crypto';
import { useSystemDatabase } from '../../test/system-database';
import { KeychainStore } from './keychain-store';
import { Keyring, keyringSettings } from './keyring';

const given = useSystemDatabase();
const newKey = (): string => randomBytes(32).toString('base64');
const [OLD, NEW] = [newKey(), newKey()];
const FETCHED: Fetched = {
  recipe: { request: { from: 'oauth2', input: {} }, owner: 'test', usualSeconds: 60, renewsEarly: false },
  value: { access_token: 'a-token' },
  staleAt: Date.now() + 3_600_000,
};

function under(key: string, ...older: string[]): KeychainStore {
  const env = { NOETL_ENCRYPTION_KEY: key, NOETL_ENCRYPTION_OLD_KEYS: older.join(',') };
  return new KeychainStore(given.db, new Keyring(readConfig(keyringSettings, env)));
}

async function keep(store: KeychainStore, fetched = FETCHED): Promise<void> {
  await store.claim('k', 'first');
  await store.release('k', 'first', fetched);
}

test('one of many claims is granted', async () => {
  const claims = await Promise.all(['a', 'b', 'c', 'd'].map((holder) => under(NEW).claim('k', holder)));
  expect(claims.map(({ status }) => status).sort()).toEqual(['granted', 'taken', 'taken', 'taken']);
});

test('a holder that dies is replaced, and what it sends late is ignored', async () => {
  const store = under(NEW);
  await store.claim('k', 'dead');
  await given.server.query("UPDATE noetl.keychain SET held_until = now() - interval '1 second'");
  expect(await store.claim('k', 'next')).toMatchObject({ status: 'granted' });
  await store.release('k', 'dead', FETCHED);
  expect(await store.claim('k', 'third')).toEqual({ status: 'taken' });
});

test('a failed fetch lets the next one try', async () => {
  const store = under(NEW);
  await store.claim('k', 'first');
  await store.release('k', 'first');
  expect(await store.claim('k', 'next')).toMatchObject({ status: 'granted' });
});

test('a stale value goes to the one who is to renew it', async () => {
  const stale = { ...FETCHED, staleAt: Date.now() - 60_000 };
  await keep(under(NEW), stale);
  expect(await under(NEW).claim('k', 'next')).toEqual({ status: 'granted', stale });
});

test('a rotated value needs only the new key', async () => {
  await keep(under(OLD));
  await under(NEW, OLD).rotate();
  expect(await under(NEW).claim('k', 'next')).toEqual({ status: 'fresh', fetched: FETCHED });
});

test('a value under a lost key is fetched again', async () => {
  await keep(under(OLD));
  expect(await under(NEW).claim('k', 'next')).toEqual({ status: 'granted' });
});
