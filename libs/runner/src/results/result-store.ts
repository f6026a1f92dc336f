export interface ResultKey {
  readonly executionId: string;
  readonly hash: string;
}

/** Where a host keeps the JSON of the results that have a reference. Secrets in it are sealed. */
export interface ResultStore {
  save(key: ResultKey, json: string, signal: AbortSignal): Promise<void>;
  /** Undefined if there is none, or if its execution and the reader are not parts of one run. */
  load(key: ResultKey, readerId: string, signal: AbortSignal): Promise<string | undefined>;
}

const ADDRESS = /^noetl:\/\/execution\/(\d{1,19})\/result\/([\da-f]{32})$/;

export function addressOf({ executionId, hash }: ResultKey): string {
  return `noetl://execution/${executionId}/result/${hash}`;
}

export function keyAt(address: string): ResultKey | undefined {
  const [, executionId, hash] = ADDRESS.exec(address) ?? [];
  return executionId && hash ? { executionId, hash } : undefined;
}
