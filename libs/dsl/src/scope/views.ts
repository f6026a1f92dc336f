import {
  HostFunction,
  isMap,
  ownValue,
  View,
  type Binding,
  type Value,
  type ValueMap,
} from '@noetl/template';
import { errorObject } from '../failure';
import type { Failure } from '../protocol';

export type Key = string | number;

export interface HttpRecord extends ValueMap {
  status_code: number;
  headers: ValueMap;
}

export function isHttpRecord(value: Value | undefined): value is HttpRecord {
  return isMap(value) && typeof value['status_code'] === 'number' && isMap(value['headers']);
}

export function plainOf(binding: Binding | undefined): Value | undefined {
  if (binding instanceof View) return binding.plain();
  return binding instanceof HostFunction ? undefined : binding;
}

export function ownPart(value: Value | undefined, key: Key): Value | undefined {
  if (Array.isArray(value)) return typeof key === 'number' ? value.at(key) : undefined;
  return isMap(value) ? ownValue(value, String(key)) : undefined;
}

/** Follows a dotted path, such as `data.items.0`, as a template would. */
export function follow(start: Binding | undefined, path: readonly Key[]): Binding | undefined {
  return path.reduce<Binding | undefined>((binding, part) => {
    const key = /^\d+$/.test(String(part)) ? Number(part) : part;
    return binding instanceof View ? binding.get(key) : ownPart(plainOf(binding), key);
  }, start);
}

/**
 * A tool's value, read at any of the depths at which playbooks address it: `x`, `data.x` and
 * `result.data.x` are one field. A real key always wins, and nothing here is ever stored.
 */
export class ResultView extends View {
  constructor(
    private readonly value: Value,
    /** Asked for the keys that the value does not have. */
    private readonly fallback?: (key: Key) => Binding | undefined,
  ) {
    super();
  }

  plain(): Value {
    return this.value;
  }

  get(key: Key): Binding | undefined {
    const { value } = this;
    const own = ownPart(value, key);
    // What is under `data` may have been meant as the value itself, so it falls back on it.
    if (own !== undefined)
      return key === 'data' ? new ResultView(own, (missing) => this.get(missing)) : wrap(own);
    if (key === 'data' || key === 'result') return this;

    const inner = ownPart(
      ownPart(value, typeof key === 'number' && ownPart(value, 'rows') ? 'rows' : 'data'),
      key,
    );
    if (inner !== undefined) return wrap(inner);
    if (isHttpRecord(value) && key === 'status') return value.status_code;
    if (isHttpRecord(value) && key === 'metadata')
      return { status_code: value.status_code, headers: value.headers };
    if (isHttpRecord(value) && (key === 'body' || key === 'payload')) return wrap(value['data'] ?? null);
    return typeof value === 'string' && typeof key === 'number' ? [...value].at(key) : this.fallback?.(key);
  }
}

function wrap(value: Value): Binding {
  return typeof value === 'object' && value !== null ? new ResultView(value) : value;
}

/** Some keys laid over another view. */
export class OverlayView extends View {
  constructor(
    private readonly keys: Readonly<Record<string, Binding | undefined>>,
    private readonly base: View,
  ) {
    super();
  }

  plain(): Value {
    return this.base.plain();
  }

  get(key: Key): Binding | undefined {
    return Object.hasOwn(this.keys, key) ? this.keys[key] : this.base.get(key);
  }
}

/** An error object, which prints as its message. */
export class ErrorView extends View {
  constructor(private readonly error: Failure) {
    super();
  }

  plain(): Value {
    return errorObject(this.error);
  }

  get(key: Key): Binding | undefined {
    return ownPart(this.plain(), key);
  }

  override text(): string {
    return this.error.message;
  }
}

/** A map that falls back on another for the keys it lacks. */
export class FallbackView extends View {
  constructor(
    private readonly own: ValueMap,
    private readonly other: ValueMap,
  ) {
    super();
  }

  plain(): Value {
    return { ...this.own };
  }

  get(key: Key): Binding | undefined {
    const own = ownPart(this.own, key);
    return own === undefined ? ownPart(this.other, key) : own;
  }
}
