import { Fault } from '../errors';
import { parseJson } from '../json';
import { member } from '../runtime/access';
import { spend, spendOnCopies, spendOnParsing } from '../runtime/budget';
import {
  expectInteger,
  expectText,
  isNothing,
  mismatch,
  plainOrText,
  scan,
  sequenceOf,
  toValue,
  truthy,
  type Operand,
} from '../runtime/operand';
import { toJson, toText } from '../runtime/print';
import { repeatText, replaceText } from '../runtime/strings';
import { unknownName } from '../suggest';
import { ownValue, type Value } from '../value';
import { attributeReader, LIST_FILTERS } from './list-filters';
import { NUMBER_FILTERS } from './number-filters';
import { define, defineOnText, REQUIRED, type Builtin, type Builtins } from './signature';
import { TESTS } from './tests';
import { TEXT_FILTERS } from './text-filters';

const STEPS_PER_APPLICATION = 3;

const orDefault = define({ default_value: '', boolean: false }, (subject, fallback, alsoWhenFalsy) =>
  subject === undefined || (truthy(alsoWhenFalsy) && !truthy(subject)) ? fallback : subject,
);
const fromJson = define({}, (subject) => readJson(expectText(subject)));
const toJsonFilter = define({ indent: null, sort_keys: false }, (subject, indent, sortKeys) =>
  toJson(subject, {
    indent: isNothing(indent) ? undefined : repeatText(' ', expectInteger(indent)),
    sortKeys: truthy(sortKeys),
  }),
);

export const FILTERS: Builtins = {
  ...TEXT_FILTERS,
  ...NUMBER_FILTERS,
  ...LIST_FILTERS,
  attr: define({ name: REQUIRED }, member),
  d: orDefault,
  default: orDefault,
  from_json: fromJson,
  fromjson: fromJson,
  map,
  reject: selection({ keep: false, byAttribute: false }),
  rejectattr: selection({ keep: false, byAttribute: true }),
  safe: define({}, (subject) => subject),
  select: selection({ keep: true, byAttribute: false }),
  selectattr: selection({ keep: true, byAttribute: true }),
  sql_literal: define({}, sqlLiteral),
  to_json: toJsonFilter,
  tojson: toJsonFilter,
  wordcount: defineOnText({}, countWords),
};

export function lookUpBuiltin(what: 'filter' | 'test', name: string): Builtin {
  const builtins = what === 'filter' ? FILTERS : TESTS;
  const builtin = ownValue(builtins, name);
  if (!builtin) throw new Fault(unknownName(what, name, Object.keys(builtins)));
  return builtin;
}

function readJson(text: string): Value {
  spendOnParsing(text);
  try {
    return parseJson(text);
  } catch (error) {
    throw new Fault(`the text is not JSON: ${(error as Error).message}`);
  }
}

function map(...[subject, [name, ...positional], named]: Parameters<Builtin>): Operand {
  const items = truthy(subject) ? scan(subject) : [];
  if (name === undefined && named.has('attribute')) {
    return sequenceOf(items.map(attributeReader(named.get('attribute'), named.get('default'))));
  }
  const filter = lookUpBuiltin('filter', expectText(name));
  // A filter such as `default` may hand its argument back for every item.
  for (const argument of [...positional, ...named.values()]) spendOnCopies(toValue(argument), items.length);
  spend(STEPS_PER_APPLICATION * items.length);
  return sequenceOf(items.map((item) => filter(item, positional, named)));
}

function selection({ keep, byAttribute }: { keep: boolean; byAttribute: boolean }): Builtin {
  return (subject, positional, named) => {
    if (byAttribute && positional.length === 0) throw new Fault("the argument 'attribute' is missing");
    const read = attributeReader(byAttribute ? positional[0] : null);
    const [name, ...rest] = positional.slice(Number(byAttribute));
    const test: Builtin = name === undefined ? (item) => item : lookUpBuiltin('test', expectText(name));
    const items = truthy(subject) ? scan(subject) : [];
    spend(STEPS_PER_APPLICATION * items.length);
    return sequenceOf(items.filter((item) => truthy(test(read(item), rest, named)) === keep));
  };
}

function countWords(text: string): number {
  const wordStart = /(?<![\p{L}\p{N}_])[\p{L}\p{N}_]/gu;
  let words = 0;
  for (; wordStart.test(text); words++) spend(1);
  return words;
}

function sqlLiteral(subject: Operand): string {
  const value = plainOrText(subject);
  if (value === undefined) throw mismatch('a value', value);
  if (value === null) return 'NULL';
  if (typeof value === 'boolean') return value ? 'TRUE' : 'FALSE';
  const text = toText(subject);
  if (typeof value === 'string' || typeof value === 'object') return `'${replaceText(text, "'", "''")}'`;
  // After a minus sign, a bare negative number would start a comment.
  return text.startsWith('-') ? `(${text})` : text;
}
