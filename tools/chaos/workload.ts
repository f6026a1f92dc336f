import { readFile } from 'node:fs/promises';
import { join } from 'node:path';
import { postgresCredential } from '@noetl/stack';
import type { Cluster } from '@noetl/testing';

export const BATCHES = 4;
const ITEMS_PER_BATCH = 16;
export const ITEMS_PER_RUN = BATCHES * ITEMS_PER_BATCH;
const QUICK_ITEMS = 200;
const HOPS = 20;

const sumBelow = (count: number): number => (count * (count - 1)) / 2;

/** The ledger has no unique key, so only `once` keeps an item from being booked twice. */
export async function installWorkload({ api, query, postgresUrl }: Cluster): Promise<void> {
  await query('CREATE TABLE ledger (run int NOT NULL, item int NOT NULL)');
  await api.addCredential(postgresCredential('ledger', postgresUrl));
  for (const name of ['parent', 'batch'])
    await api.register(await readFile(join(__dirname, 'playbooks', `${name}.yaml`), 'utf8'));
}

export function requestFor(run: number): object {
  return { path: 'chaos/parent', payload: { run, batches: BATCHES, items: ITEMS_PER_BATCH } };
}

/** Each booked item gives its own number plus the run's, each quick one its number, and each hop 1. */
export function resultOf(run: number): { sum: number } {
  return { sum: ITEMS_PER_RUN * run + sumBelow(ITEMS_PER_RUN) + sumBelow(QUICK_ITEMS) + HOPS };
}
