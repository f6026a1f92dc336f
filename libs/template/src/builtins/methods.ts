import { Fault } from '../errors';
import { member } from '../runtime/access';
import { checkListLength, fresh, isFresh, spend, spendOnCopies } from '../runtime/budget';
import { equal } from '../runtime/compare';
import {
  expectInteger,
  keysOf,
  listOf,
  pairsOf,
  plain,
  plainOrText,
  scan,
  toValue,
  typeName,
  type Operand,
} from '../runtime/operand';
import { toKey } from '../runtime/print';
import { HostFunction, View } from '../scope';
import { unknownName } from '../suggest';
import { isMap, ownValue, setOwn, type Value, type ValueMap } from '../value';
import { assignEntries } from './globals';
import { define, REQUIRED, type Builtins, type Named } from './signature';
import { TEXT_METHODS } from './text-methods';

export const MUTATING_METHODS: ReadonlySet<string> = new Set([
  'append',
  'extend',
  'insert',
  'pop',
  'remove',
  'setdefault',
  'update',
]);

const LIST_METHODS: Builtins<Value[]> = {
  append: define({ item: REQUIRED }, (list, item) => extend(list, [item])),
  copy: define({}, listOf),
  count: define({ item: REQUIRED }, (list, item) => list.filter((other) => equal(other, item)).length),
  extend: define({ items: REQUIRED }, (list, items) => extend(list, [...scan(items)])),
  index: define({ item: REQUIRED }, indexIn),
  insert: define({ index: REQUIRED, item: REQUIRED }, (list, index, item) => {
    checkListLength(list.length + 1);
    splice(list, expectInteger(index), 0, toValue(item));
    return null;
  }),
  pop: define({ index: -1 }, (list, index) => {
    if (list.at(expectInteger(index)) === undefined) throw new Fault('the index is out of range');
    return splice(list, expectInteger(index), 1);
  }),
  remove: define({ item: REQUIRED }, (list, item) => {
    splice(list, indexIn(list, item), 1);
    return null;
  }),
};

const get = define({ key: REQUIRED, default: null }, (subject, key, fallback) => {
  const value = member(subject, key);
  return value === undefined ? fallback : value;
});

const MAP_METHODS: Builtins<ValueMap> = {
  copy: define({}, (map) => assignEntries(fresh({}), [map])),
  get,
  items: define({}, (map) => fresh(pairsOf(map))),
  keys: define({}, (map) => fresh(keysOf(map))),
  pop: define({ key: REQUIRED, default: undefined }, (map, key, fallback) => {
    const value = member(map, key);
    if (value === undefined && fallback === undefined) throw new Fault(`the map has no key '${toKey(key)}'`);
    Reflect.deleteProperty(map, toKey(key));
    return value === undefined ? fallback : value;
  }),
  setdefault: define({ key: REQUIRED, default: null }, (map, key, fallback) => {
    if (!Object.hasOwn(map, toKey(key))) setOwn(map, toKey(key), toValue(fallback));
    return member(map, key);
  }),
  update: (map, positional, named) => {
    assignEntries(map, positional, named);
    return null;
  },
  values: define({}, (map) => listOf(keysOf(map).map((key) => map[key]))),
};

export function callMethod(
  subject: Operand,
  name: string,
  positional: readonly Operand[],
  named: Named,
): Operand {
  if (subject instanceof View) {
    const offered = subject.get(name);
    if (offered instanceof HostFunction) return callHost(offered, positional, named);
    if (name === 'get') return get(subject, positional, named);
  }
  const value = Object.hasOwn(TEXT_METHODS, name) ? plainOrText(subject) : plain(subject);

  function call<Subject>(methods: Builtins<Subject>, receiver: Subject): Operand {
    const method = ownValue(methods, name);
    if (!method) throw new Fault(unknownName(`${typeName(value)} method`, name, Object.keys(methods)));
    if (MUTATING_METHODS.has(name) && !isFresh(value)) {
      throw new Fault('only a list or map that the template built can be changed; call copy() first');
    }
    return method(receiver, positional, named);
  }

  if (typeof value === 'string') return call(TEXT_METHODS, value);
  if (Array.isArray(value)) return call(LIST_METHODS, value);
  if (isMap(value)) return call(MAP_METHODS, value);
  throw new Fault(`${typeName(value)} has no methods`);
}

export function callHost(callee: HostFunction, positional: readonly Operand[], named: Named): Value {
  const values = positional.map(toValue);
  const options = assignEntries({}, [], named);
  spendOnCopies([values, options], 1);
  return callee.call(values, options);
}

function extend(list: Value[], items: readonly Operand[]): null {
  checkListLength(list.length + items.length);
  for (const item of items) list.push(toValue(item));
  return null;
}

function splice(list: Value[], index: number, removed: number, ...added: Value[]): Value | undefined {
  spend(Math.min(index < 0 ? -index : Math.max(list.length - index, 0), list.length) / 16);
  return list.splice(index, removed, ...added)[0];
}

function indexIn(list: readonly Value[], item: Operand): number {
  const index = list.findIndex((other) => equal(other, item));
  if (index < 0) throw new Fault('the item is not in the list');
  return index;
}
