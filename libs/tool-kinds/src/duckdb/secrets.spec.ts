import type { Credential } from '@noetl/runner';
import { readSecrets } from './secrets';
import { useDuckDb } from './test/use-duckdb';

const duckdb = useDuckDb();
const sqlFor = (type: string, data: Credential['data']) =>
  readSecrets({ aliases: { store: { name: 'stored', type, data } } })[0]!.sql.replace(/^.*"store" /, '');

it('writes an HMAC key as a gcs secret, with its values as text', () => {
  expect(sqlFor('hmac', { key_id: 'id', secret_key: "a'); --", scope: 'gs://b' })).toBe(
    "(TYPE gcs, KEY_ID 'id', SECRET 'a''); --', SCOPE 'gs://b')",
  );
});

it.each([
  ['minio:9000', "ENDPOINT 'minio:9000'"],
  ['https://minio:9000/', "ENDPOINT 'minio:9000', USE_SSL 'true'"],
  ['http://minio:9000', "ENDPOINT 'minio:9000', USE_SSL 'false'"],
])('reads the endpoint %s', (endpoint, options) => {
  expect(sqlFor('s3', { endpoint })).toBe(`(TYPE s3, ${options})`);
});

it('refuses a gcs_credential that auth lacks, rather than going on without it', async () => {
  await expect(duckdb.run({ command: 'SELECT 1', gcs_credential: 'bucket_key' })).rejects.toThrow(
    'add "bucket_key" to auth',
  );
});
