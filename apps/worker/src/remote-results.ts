import { id, RESULTS, type Bus } from '@noetl/messaging';
import type { ResultStore } from '@noetl/runner';
import { persist } from './persist';

/** Keeps results in the system database, through an orchestrator. */
export function remoteResults(bus: Bus): ResultStore {
  return {
    async save(key, json, signal) {
      await persist(() => bus.call(RESULTS.save, { key, json }), signal);
    },
    async load(key, readerId, signal) {
      if (!id.safeParse(key.executionId).success) return undefined;
      return (await persist(() => bus.call(RESULTS.load, { key, readerId }), signal)) ?? undefined;
    },
  };
}
