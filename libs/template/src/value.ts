/** All that a playbook can hold: JSON, with integers beyond 2^53 kept exact as `bigint`. */
export type Value = null | boolean | number | bigint | string | Value[] | ValueMap;

export interface ValueMap {
  [key: string]: Value;
}

export function isMap(value: Value | undefined): value is ValueMap {
  return typeof value === 'object' && value !== null && !Array.isArray(value);
}

/** Reads a key that the map itself holds, never one of `Object.prototype`. */
export function ownValue<T>(map: Readonly<Record<string, T>>, key: string): T | undefined {
  return Object.hasOwn(map, key) ? map[key] : undefined;
}

/** Writes a key that may come from data, where `__proto__` is a key like any other. */
export function setOwn<T>(map: Record<string, T>, key: string, value: T): void {
  if (key === '__proto__') {
    Object.defineProperty(map, key, { value, enumerable: true, writable: true, configurable: true });
  } else {
    map[key] = value;
  }
}

/** The one representation of an integer: a `number` where that is exact, else a `bigint`. */
export function exactInteger(integer: bigint | string): number | bigint {
  const approximate = Number(integer);
  return Number.isSafeInteger(approximate) ? approximate : BigInt(integer);
}
