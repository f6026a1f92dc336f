import { calculate } from '../runtime/arithmetic';
import { COMPARISONS, equal } from '../runtime/compare';
import { expectNumeric, isInteger } from '../runtime/numbers';
import { plain, typeName, type Operand } from '../runtime/operand';
import { HostFunction } from '../scope';
import type { ComparisonOperator } from '../syntax/ast';
import { define, defineOnText, REQUIRED, type Builtin, type Builtins } from './signature';
import { isLower, isUpper } from './text-methods';

export const TESTS: Builtins = {
  boolean: hasType('boolean'),
  callable: define({}, (subject) => subject instanceof HostFunction),
  defined: define({}, (subject) => subject !== undefined),
  divisibleby: define({ num: REQUIRED }, (subject, divisor) => leaves(subject, divisor, 0)),
  even: define({}, (subject) => leaves(subject, 2, 0)),
  false: define({}, (subject) => plain(subject) === false),
  float: define({}, (subject) => typeName(subject) === 'number' && !isInteger(expectNumeric(subject))),
  integer: define({}, (subject) => typeName(subject) === 'number' && isInteger(expectNumeric(subject))),
  iterable: hasType('list', 'map', 'text', 'undefined'),
  lower: defineOnText({}, isLower),
  mapping: hasType('map'),
  none: hasType('null'),
  number: hasType('number', 'boolean'),
  odd: define({}, (subject) => leaves(subject, 2, 1)),
  sameas: define({ other: REQUIRED }, (subject, other) => plain(subject) === plain(other)),
  sequence: hasType('list', 'map', 'text', 'undefined'),
  string: hasType('text'),
  true: define({}, (subject) => plain(subject) === true),
  undefined: define({}, (subject) => subject === undefined),
  upper: defineOnText({}, isUpper),
  ...comparison('in'),
  ...comparison('==', 'eq', 'equalto'),
  ...comparison('!=', 'ne'),
  ...comparison('<', 'lt', 'lessthan'),
  ...comparison('<=', 'le'),
  ...comparison('>', 'gt', 'greaterthan'),
  ...comparison('>=', 'ge'),
};

function hasType(...types: string[]): Builtin {
  return define({}, (subject) => types.includes(typeName(subject)));
}

function leaves(subject: Operand, divisor: Operand, remainder: number): boolean {
  return equal(calculate('%', expectNumeric(subject), divisor), remainder);
}

function comparison(operator: ComparisonOperator, ...aliases: string[]): Builtins {
  const test = define({ other: REQUIRED }, COMPARISONS[operator]);
  return Object.fromEntries([operator, ...aliases].map((name) => [name, test]));
}
