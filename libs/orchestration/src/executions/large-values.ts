import { hashOf, previewOf, type Command } from '@noetl/dsl';
import type { Grant, LogEvent, Path, Reference, StoredReference } from '@noetl/messaging';
import { stringifyJson, type Value } from '@noetl/template';
import { LRUCache } from 'lru-cache';

const patterns = (...dotted: string[]): string[][] => dotted.map((pattern) => pattern.split('.'));

// Where a playbook's own data stands. A value that recurs is at one of these places each time, and so is stored once.
const IN_EVENTS = patterns(
  ...[
    'workload.*',
    'variables.*',
    'items',
    'ownArgs.*',
    'child.value',
    'value',
    'result.value',
    'writes.*.value',
    'routes.*.args.values.*',
  ],
  ...[
    'outcome.result.value',
    'outcome.result.tasks.others.*',
    'outcome.writes.*.value',
    'outcome.routes.*.args.values.*',
  ],
  ...['outcome.records.*', 'outcome.checkpoint', 'outcome.wait.payload.*'],
);
const IN_COMMANDS = patterns(
  'run.workload.*',
  'run.variables.*',
  'run.results.*.value',
  'run.results.*.tasks.others.*',
  'args.values.*',
);

export interface StoredValue extends Omit<StoredReference, 'path'> {
  readonly json: string;
}

export interface PackedEvent {
  readonly body: string;
  readonly references: readonly StoredReference[];
  readonly values: readonly StoredValue[];
}

type Digest = Omit<Reference, 'path'>;

/** Takes the values above the inline limit out of events and commands. */
export class LargeValues {
  // The items of a loop read the same values, which are then measured once.
  readonly #objects = new WeakMap<object, Digest | null>();
  readonly #texts = new LRUCache<string, Digest>({
    maxSize: 64 * 2 ** 20,
    sizeCalculation: (_, text) => text.length,
  });

  constructor(
    private readonly inlineBytes: number,
    private readonly previewBytes: number,
  ) {}

  /** Undefined for a value that is small enough to stay where it is. */
  toStore(value: Value): StoredValue | undefined {
    const json = stringifyJson(value);
    const digest = this.#digestOfJson(json);
    return digest && { ...digest, json, preview: previewOf(json, this.previewBytes) };
  }

  packEvent(event: LogEvent): PackedEvent {
    const references: StoredReference[] = [];
    const values: StoredValue[] = [];
    const whole = stringifyJson(event);
    if (this.#isSmall(whole)) return { body: whole, references, values };

    const rest = takeOut(event, IN_EVENTS, (value, path) => {
      const stored = this.toStore(value);
      if (!stored) return false;
      values.push(stored);
      references.push({ path, hash: stored.hash, bytes: stored.bytes, preview: stored.preview });
      return true;
    });
    return { body: stringifyJson(rest), references, values };
  }

  /** Leaves out the values that the worker says it has. */
  packCommand(command: Command, cached: readonly string[]): Pick<Grant, 'command' | 'references'> {
    const references: Grant['references'][number][] = [];
    const rest = takeOut(command, IN_COMMANDS, (value, path) => {
      const digest = this.#digestOf(value);
      if (digest) references.push({ ...digest, path, ...(!cached.includes(digest.hash) && { value }) });
      return digest !== undefined;
    });
    return { command: rest, references };
  }

  #digestOf(value: Value): Digest | undefined {
    if (typeof value === 'string' && value.length > this.inlineBytes) {
      const digest = this.#texts.get(value) ?? this.#digestOfJson(stringifyJson(value));
      this.#texts.set(value, digest);
      return digest;
    }
    if (typeof value !== 'object' || value === null) return undefined;
    if (!this.#objects.has(value)) this.#objects.set(value, this.#digestOfJson(stringifyJson(value)) ?? null);
    return this.#objects.get(value) ?? undefined;
  }

  #digestOfJson(json: string): Digest | undefined {
    return this.#isSmall(json) ? undefined : { hash: hashOf(json), bytes: Buffer.byteLength(json) };
  }

  /** A character has at most three bytes, so most texts need no counting. */
  #isSmall(json: string): boolean {
    return json.length * 3 <= this.inlineBytes || Buffer.byteLength(json) <= this.inlineBytes;
  }
}

/** A copy with null in place of each value that `takes` wants. The rest is shared with the original. */
function takeOut<T>(
  message: T,
  places: readonly (readonly string[])[],
  takes: (value: Value, path: Path) => boolean,
): T {
  const walk = (part: unknown, place: readonly string[], path: Path): unknown => {
    const key = place[path.length];
    if (key === undefined) return part !== undefined && takes(part as Value, path) ? null : part;
    if (typeof part !== 'object' || part === null) return part;
    if (Array.isArray(part)) return part.map((item, index) => walk(item, place, [...path, index]));
    let copy = part as Record<string, unknown>;
    for (const name of key === '*' ? Object.keys(part) : key in part ? [key] : []) {
      const rest = walk(copy[name], place, [...path, name]);
      if (rest !== copy[name]) copy = { ...copy, [name]: rest };
    }
    return copy;
  };
  return places.reduce<unknown>((part, place) => walk(part, place, []), message) as T;
}
