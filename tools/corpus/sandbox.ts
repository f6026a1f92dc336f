import { mkdir, mkdtemp, rm, writeFile } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { dirname, join } from 'node:path';
import { createDatabase, startNats, startTestApi, type TestDatabase } from '@noetl/testing';
import type { CorpusFile } from './corpus';
import type { Credential, RunRequest } from './executor';
import { calleesOf } from './prerequisites';

const TEST_API_ADDRESS = /\b(?:127\.0\.0\.1|localhost):5555\b/g;
const SHARED_TEMP = /(?<![\w./])\/tmp\//g;

/** Every name by which the corpus asks for Postgres. Within one sandbox they are the same database. */
const POSTGRES_CREDENTIALS = [
  'pg_local',
  'pg_k8s',
  'pg_auth',
  'pg_noetl_k8s',
  'pg_test',
  'pg_trade',
  'pg_tutorial',
  'noetl_ducklake_catalog',
  'noetl_connection',
  'test_postgres',
];

export interface Sandbox {
  readonly database: TestDatabase;
  readonly apiUrl: string;
  /** Where the sandbox's copy of a playbook is, and what it runs with. */
  locate(file: CorpusFile): Omit<RunRequest, 'payload' | 'signal'>;
}

/**
 * Gives `work` a database, a test API, a folder and, on request, a NATS server that nothing else uses, so that
 * neither order nor concurrency can change an outcome.
 * The copies of `playbooks` differ only in that port and that folder.
 */
export async function withSandbox<T>(
  postgresUrl: string,
  playbooks: readonly CorpusFile[],
  work: (sandbox: Sandbox) => Promise<T>,
  { needsNats = false } = {},
): Promise<T> {
  const cleanups: (() => Promise<void>)[] = [];
  try {
    const root = await mkdtemp(join(tmpdir(), 'noetl-corpus-'));
    cleanups.push(() => rm(root, { recursive: true, force: true }));
    const database = await createDatabase(postgresUrl);
    cleanups.push(() => database.drop());
    const api = await startTestApi();
    cleanups.push(() => api.close());

    const catalog = join(root, 'catalog');
    const directory = join(root, 'work');
    await mkdir(directory);
    for (const { name, text } of playbooks) {
      const copy = text
        .replace(SHARED_TEMP, `${directory}/`)
        .replace(TEST_API_ADDRESS, new URL(api.url).host);
      await mkdir(dirname(join(catalog, name)), { recursive: true });
      await writeFile(join(catalog, name), copy);
    }

    const credentials = POSTGRES_CREDENTIALS.map((name): Credential => ({ ...database.credential, name }));
    if (needsNats) {
      const nats = await startNats();
      cleanups.push(() => nats.stop());
      credentials.push({ name: 'nats_credential', type: 'nats', data: { nats_url: nats.url } });
    }
    const copyOf = ({ name }: CorpusFile): string => join(catalog, name);
    return await work({
      database,
      apiUrl: api.url,
      locate: (file) => ({
        file: copyOf(file),
        callees: calleesOf(file, playbooks).map(copyOf),
        catalog,
        credentials,
        directory,
      }),
    });
  } finally {
    await Promise.all(cleanups.map((cleanup) => cleanup()));
  }
}
