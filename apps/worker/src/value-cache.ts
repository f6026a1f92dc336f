import type { Command } from '@noetl/dsl';
import { fillIn, type Grant } from '@noetl/messaging';
import type { Value } from '@noetl/template';
import { LRUCache } from 'lru-cache';

const MAX_BYTES = 64 * 2 ** 20;
const KEPT_FOR_MS = 60_000;

interface Entry {
  readonly value: Value;
  readonly bytes: number;
}

export type KnownValues = ReadonlyMap<string, Entry>;

/** The large values that each execution's last command read, so that the items of a loop fetch them once. */
export class ValueCache {
  readonly #byExecution = new LRUCache<string, KnownValues>({
    maxSize: MAX_BYTES,
    sizeCalculation: (values) =>
      Math.min(
        [...values.values()].reduce((sum, { bytes }) => sum + bytes, 0),
        MAX_BYTES,
      ),
    ttl: KEPT_FOR_MS,
    ttlAutopurge: true,
  });

  /** The caller holds on to these while it claims, whatever the cache drops meanwhile. */
  of(executionId: string): KnownValues {
    return this.#byExecution.get(executionId) ?? new Map();
  }

  /** The command with its large values in place. */
  complete({ command, references }: Grant, known: KnownValues): Command {
    if (references.length === 0) return command;
    const values = new Map(
      references.map(({ hash, bytes, value }) => [hash, known.get(hash) ?? { value: value ?? null, bytes }]),
    );
    this.#byExecution.set(command.run.executionId, values);
    return fillIn(command, references, ({ hash }) => values.get(hash)?.value ?? null);
  }
}
