import { isMap, ownValue, setOwn, type Value, type ValueMap } from '@noetl/template';
import type { Write } from './protocol';

/** Applies a write to a map that the caller owns. The values inside are shared, and never changed. */
export function applyWrite(
  map: ValueMap,
  { path: [name, ...rest], value, extend }: Omit<Write, 'scope'>,
): void {
  const update = (current: Value | undefined, path: readonly string[]): Value => {
    const [key, ...deeper] = path;
    if (key === undefined) return extend && Array.isArray(current) ? current.concat(value) : value;
    const parent = isMap(current) ? current : {};
    return { ...parent, [key]: update(ownValue(parent, key), deeper) };
  };
  setOwn(map, name, update(ownValue(map, name), rest));
}
