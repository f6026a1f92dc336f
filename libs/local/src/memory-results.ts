import type { ResultKey, ResultStore } from '@noetl/runner';

/** Serves one run and its sub-playbooks, which may all read each other's results. */
export class MemoryResults implements ResultStore {
  readonly #byKey = new Map<string, string>();

  save({ executionId, hash }: ResultKey, json: string): Promise<void> {
    this.#byKey.set(`${executionId}/${hash}`, json);
    return Promise.resolve();
  }

  load({ executionId, hash }: ResultKey): Promise<string | undefined> {
    return Promise.resolve(this.#byKey.get(`${executionId}/${hash}`));
  }
}
