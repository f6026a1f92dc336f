import { setOwn, type Value } from '@noetl/template';

export type Path = readonly (string | number)[];

/** Stands for a large value that has been taken out of an event or a command. */
export interface Reference {
  /** Where the value belongs. It is kept apart from the data, which could otherwise pose as a reference. */
  readonly path: Path;
  readonly hash: string;
  readonly bytes: number;
}

/** In the event log, a reference also shows how the value's JSON begins. */
export interface StoredReference extends Reference {
  readonly preview: string;
}

/** What readers see in place of a large value. `GET /api/executions/{id}/results/{hash}` gives the whole. */
export function placeholderFor(
  executionId: string,
  { hash, bytes, preview }: Omit<StoredReference, 'path'>,
): Value {
  const _ref = {
    kind: 'result_ref',
    ref: `noetl://execution/${executionId}/result/${hash}`,
    store: 'postgres',
  };
  return { _ref, _preview: preview, _size_bytes: bytes, _store: 'postgres' };
}

/** Puts values back into a message that has just been parsed, and so belongs to the caller. */
export function fillIn<T extends object, R extends Reference>(
  message: T,
  references: readonly R[],
  valueOf: (reference: R) => Value,
): T {
  for (const reference of references) {
    const { path } = reference;
    const parent = path
      .slice(0, -1)
      .reduce<unknown>((part, key) => (part as Record<string, unknown>)[key], message);
    setOwn(parent as Record<string, Value>, String(path.at(-1)), valueOf(reference));
  }
  return message;
}
