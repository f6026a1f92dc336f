import type { Value, ValueMap } from './value';

/**
 * A value whose keys the host resolves on demand, such as a step's result with its aliases.
 * It stays a view while a template follows a path into it, and is `plain()` for any other use.
 */
export abstract class View {
  abstract get(key: string | number): Binding | undefined;
  abstract plain(): Value;

  /** How the view prints, where that differs from how its plain value does. */
  text(): string | undefined {
    return undefined;
  }

  /**
   * Whether `get` alone decides `'k' in view`, which spares a call of `plain()`. A view that may
   * stand for a text, or that gives no first item for a list, overrides this.
   */
  isKeyed(): boolean {
    return this.text() === undefined && this.get(0) === undefined;
  }
}

/** A function that the host offers to templates. No other JavaScript function can be called. */
export class HostFunction {
  constructor(readonly call: (positional: readonly Value[], named: ValueMap) => Value) {}
}

export type Binding = Value | View | HostFunction;

/** Names are looked up only when read. What a lookup throws reaches the caller unchanged. */
export interface Scope {
  lookup(name: string): Binding | undefined;
}
