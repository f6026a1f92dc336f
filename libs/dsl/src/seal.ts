import { setOwn, tryParseJson, type Value, type ValueMap } from '@noetl/template';

/** Names a secret: `['secret', name]`, `['credential', name, field]`, `['fetched', key, field]` and so on. */
export type SecretPath = readonly string[];

/** Which of a secret's encodings stood in the text, 0 being the secret as it is. */
export interface Sealed {
  readonly path: SecretPath;
  readonly encoding: number;
}

export const MASK = '***';

// Outside a task, a secret is a seal: its name, in characters that no quoting or escaping alters.
// The run's key is part of it, so that text from elsewhere cannot pose as one and be filled in.
const PREFIX = '__sealed_';
const SEAL = /__sealed_([\da-z]+)_(\d+)_([\da-f]+)__/g;

export function seal(key: string, { path, encoding }: Sealed): string {
  return `${PREFIX}${key}_${encoding}_${Buffer.from(JSON.stringify(path)).toString('hex')}__`;
}

export function mayHoldSeal(text: string): boolean {
  return text.includes(PREFIX);
}

/** Replaces each of this run's seals in a text. */
export function replaceSeals(text: string, key: string, replace: (sealed: Sealed) => string): string {
  return text.replace(SEAL, (match, sealKey: string, encoding: string, name: string) => {
    const path = sealKey === key ? tryParseJson(Buffer.from(name, 'hex').toString()) : undefined;
    return Array.isArray(path) ? replace({ path: path as string[], encoding: Number(encoding) }) : match;
  });
}

/** Data as it is shown to people and scripts. */
export function maskSeals<T>(data: T): T {
  return mapTexts(data, (text) => (mayHoldSeal(text) ? text.replace(SEAL, MASK) : text));
}

/** Changes every text in plain data, keys included. What does not change is not copied. */
export function mapTexts<T>(data: T, change: (text: string) => string): T {
  return mapValue(data as Value, change) as T;
}

function mapValue(value: Value, change: (text: string) => string): Value {
  if (typeof value === 'string') return change(value);
  if (typeof value !== 'object' || value === null) return value;
  return Array.isArray(value) ? mapList(value, change) : mapEntries(value, change);
}

function mapList(list: Value[], change: (text: string) => string): Value[] {
  const items = list.map((item) => mapValue(item, change));
  return items.some((item, index) => item !== list[index]) ? items : list;
}

function mapEntries(map: ValueMap, change: (text: string) => string): ValueMap {
  let copy: ValueMap | undefined;
  let unchanged = 0;
  for (const key of Object.keys(map)) {
    const item = map[key] as Value;
    const newKey = change(key);
    const newItem = mapValue(item, change);
    if (!copy && newKey === key && newItem === item) unchanged += 1;
    else setOwn((copy ??= Object.fromEntries(Object.entries(map).slice(0, unchanged))), newKey, newItem);
  }
  return copy ?? map;
}
