import { Fault } from '../errors';
import { member } from '../runtime/access';
import { calculate } from '../runtime/arithmetic';
import { fresh, reserveList, spend, spendOnCopies, spendOnText } from '../runtime/budget';
import { compare, equal } from '../runtime/compare';
import { indexOrName } from '../runtime/format-braces';
import {
  expectInteger,
  expectMap,
  isNothing,
  itemsOf,
  listOf,
  pairsOf,
  plain,
  plainOrText,
  scan,
  sequenceOf,
  toValue,
  truthy,
  type Operand,
} from '../runtime/operand';
import { toJson, toText } from '../runtime/print';
import { characterAt, joinText, lengthOf, splitText } from '../runtime/strings';
import { View } from '../scope';
import type { Value } from '../value';
import { define, REQUIRED, type Builtin, type Builtins } from './signature';
import { reverseText } from './text-methods';

type Reader = (item: Operand) => Operand;

const BY_KEY = { case_sensitive: false, attribute: null };

const length = define({}, (subject) =>
  typeof subject === 'string' ? lengthOf(subject) : itemsOf(subject).length,
);

export const LIST_FILTERS: Builtins = {
  batch: define({ linecount: REQUIRED, fill_with: null }, (subject, size, fill) => {
    const items = listOf(itemsOf(subject));
    const width = expectPositive(size);
    return tabulate(Math.ceil(items.length / width), (row) =>
      fillUp(items.slice(row * width, (row + 1) * width), width, fill),
    );
  }),
  count: length,
  dictsort: define({ case_sensitive: false, by: 'key', reverse: false }, (subject, exact, by, reverse) => {
    if (by !== 'key' && by !== 'value') throw new Fault("it sorts by 'key' or by 'value'");
    return listOf(
      sortBy(pairsOf(expectMap(subject)), keyReader(by === 'key' ? 0 : 1, exact), truthy(reverse)),
    );
  }),
  first: define({}, (subject) => itemAt(subject, 0)),
  groupby: define({ attribute: REQUIRED, default: null, case_sensitive: false }, groupBy),
  items: define({}, (subject) => fresh(subject === undefined ? [] : pairsOf(expectMap(subject)))),
  join: define({ d: '', attribute: null }, (subject, separator, attribute) =>
    joinText(textsOf(subject, attribute), toText(separator)),
  ),
  last: define({}, (subject) => itemAt(subject, -1)),
  length,
  list: define({}, (subject) => listOf(itemsOf(subject))),
  max: extreme(1),
  min: extreme(-1),
  reverse: define({}, (subject) => {
    const value = plainOrText(subject);
    return typeof value === 'string' ? reverseText(value) : sequenceOf(scan(subject).toReversed());
  }),
  slice: define({ slices: REQUIRED, fill_with: null }, (subject, slices, fill) => {
    const items = listOf(itemsOf(subject));
    const count = expectPositive(slices);
    const width = Math.floor(items.length / count);
    const start = (column: number): number => column * width + Math.min(column, items.length % count);
    return tabulate(count, (column) =>
      fillUp(items.slice(start(column), start(column + 1)), width + 1, fill),
    );
  }),
  sort: define({ reverse: false, ...BY_KEY }, (subject, reverse, exact, attribute) => {
    const paths = typeof attribute === 'string' ? splitText(attribute, ',') : [attribute];
    const readers = paths.map((path) => keyReader(path, exact));
    return sequenceOf(
      sortBy(scan(subject), (item) => listOf(readers.map((read) => read(item))), truthy(reverse)),
    );
  }),
  sum: define({ attribute: null, start: 0 }, (subject, attribute, start) =>
    scan(subject)
      .map(attributeReader(attribute))
      .reduce((total, item) => calculate('+', total, item), start),
  ),
  unique: define(BY_KEY, (subject, exact, attribute) => {
    const read = keyReader(attribute, exact);
    const seen = new Set<string>();
    return sequenceOf(
      scan(subject).filter((item) => {
        spend(8);
        const key = toJson(toValue(read(item)), { sortKeys: true });
        return !seen.has(key) && seen.add(key);
      }),
    );
  }),
};

/** Reads a dotted path such as `address.lines.0` from each item; no path reads the item itself. */
export function attributeReader(attribute: Operand, fallback?: Operand): Reader {
  const path =
    typeof attribute === 'string'
      ? splitText(attribute, '.').map(indexOrName)
      : isNothing(attribute)
        ? []
        : [attribute];
  return (item) => {
    spend(path.length);
    const value = path.reduce(member, item);
    if (value !== undefined || isNothing(fallback)) return value;
    spendOnCopies(toValue(fallback), 1);
    return fallback;
  };
}

export function textsOf(subject: Operand, attribute?: Operand): string[] {
  const read = attributeReader(attribute);
  return scan(subject).map((item) => toText(read(item)));
}

function keyReader(attribute: Operand, caseSensitive: Operand, fallback?: Operand): Reader {
  const read = attributeReader(attribute, fallback);
  if (truthy(caseSensitive)) return read;
  return (item) => {
    const key = plain(read(item));
    if (typeof key !== 'string') return key;
    spendOnText(key.length);
    return key.toLowerCase();
  };
}

function itemAt(subject: Operand, index: number): Operand {
  return typeof subject === 'string' ? characterAt(subject, index) : itemsOf(subject).at(index);
}

function sortBy(items: readonly Operand[], read: Reader, reverse = false): Operand[] {
  spend(4 * items.length);
  return items
    .map((item) => ({ item, key: read(item) }))
    .sort((a, b) => (reverse ? compare(b.key, a.key) : compare(a.key, b.key)))
    .map(({ item }) => item);
}

function extreme(direction: 1 | -1): Builtin {
  return define(BY_KEY, (subject, exact, attribute) => {
    const read = keyReader(attribute, exact);
    const items = scan(subject);
    if (items.length === 0) return undefined;
    return items.reduce((best, item) => (direction * compare(read(item), read(best)) > 0 ? item : best));
  });
}

/** A pair that also answers to `grouper` and `list`. */
class Group extends View {
  constructor(
    readonly grouper: Value,
    readonly list: Value[],
  ) {
    super();
  }

  get(key: string | number): Operand {
    return key === 'grouper' || key === 'list' ? this[key] : member(this.plain(), key);
  }

  plain(): Value[] {
    return [this.grouper, this.list];
  }
}

function groupBy(subject: Operand, attribute: Operand, fallback: Operand, caseSensitive: Operand): Operand {
  const readKey = keyReader(attribute, caseSensitive, fallback);
  const readGrouper = attributeReader(attribute, fallback);
  const groups: Group[] = [];
  for (const item of sortBy(scan(subject), readKey)) {
    const last = groups.at(-1);
    if (last && equal(readKey(last.list[0]), readKey(item))) last.list.push(toValue(item));
    else groups.push(new Group(toValue(readGrouper(item)), listOf([item])));
  }
  return sequenceOf(groups);
}

function expectPositive(operand: Operand): number {
  const count = expectInteger(operand);
  if (count < 1) throw new Fault('the count must be at least 1');
  return count;
}

function tabulate(length: number, row: (index: number) => Value[]): Value[] {
  reserveList(length);
  return fresh(Array.from({ length }, (_, index) => fresh(row(index))));
}

function fillUp(items: Value[], length: number, fill: Operand): Value[] {
  if (isNothing(fill)) return items;
  reserveList(length);
  spendOnCopies(toValue(fill), length - items.length);
  return items.concat(new Array<Value>(length - items.length).fill(toValue(fill)));
}
