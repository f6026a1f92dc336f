import { Fault } from '../errors';
import type { ArithmeticOperator } from '../syntax/ast';
import type { Value } from '../value';
import { fresh, reserveList, spendOnCopies } from './budget';
import { formatPercent } from './format-percent';
import {
  asNumeric,
  expectNumeric,
  float,
  integer,
  isInteger,
  reserveDigits,
  toBigInt,
  toDouble,
  type Numeric,
} from './numbers';
import { expectInteger, plainOrText, typeName, type Operand } from './operand';
import { concatText, repeatText } from './strings';

interface Operation {
  readonly floats: (a: number, b: number) => number;
  /** Gives nothing where two integers make a float. */
  readonly integers?: (a: bigint, b: bigint) => bigint | undefined;
  /** Gives nothing where the types do not fit. */
  readonly others?: (a: Value | undefined, b: Value | undefined, right: Operand) => Operand;
}

const OPERATIONS: Readonly<Record<ArithmeticOperator, Operation>> = {
  '+': { floats: (a, b) => a + b, integers: (a, b) => a + b, others: join },
  '-': { floats: (a, b) => a - b, integers: (a, b) => a - b },
  '*': { floats: (a, b) => a * b, integers: (a, b) => a * b, others: (a, b) => repeat(a, b) ?? repeat(b, a) },
  '/': { floats: (a, b) => a / divisor(b) },
  '//': { floats: floorDivide, integers: (a, b) => (a - integerModulo(a, b)) / b },
  '%': {
    floats: modulo,
    integers: integerModulo,
    others: (a, _, right) => (typeof a === 'string' ? formatPercent(a, right) : undefined),
  },
  '**': { floats: (a, b) => (b < 0 ? divisor(a) : a) ** b, integers: integerPower },
};

export function calculate(operator: ArithmeticOperator, left: Operand, right: Operand): Operand {
  const operation = OPERATIONS[operator];
  const a = asNumeric(left);
  const b = asNumeric(right);
  if (a !== undefined && b !== undefined) return calculateNumbers(operator, a, b);
  const result = operation.others?.(plainOrText(left), plainOrText(right), right);
  if (result !== undefined) return result;
  const types = [typeName(left), typeName(right)];
  const hint =
    types.includes('text') && types.includes('number') ? "; convert with '| int', or join with '~'" : '';
  throw new Fault(`cannot apply '${operator}' to ${types.join(' and ')}${hint}`);
}

function calculateNumbers(operator: ArithmeticOperator, a: Numeric, b: Numeric): Numeric {
  const { floats, integers } = OPERATIONS[operator];
  if (integers && isInteger(a) && isInteger(b)) {
    if (typeof a === 'number' && typeof b === 'number' && operator !== '**' && operator !== '//') {
      const result = floats(a, b);
      // Adding zero turns -0, which no integer is, into 0.
      if (Number.isSafeInteger(result)) return result + 0;
    }
    const exact = integers(toBigInt(a), toBigInt(b));
    if (exact !== undefined) return integer(exact);
  }
  return float(floats(toDouble(a), toDouble(b)));
}

export function negate(operand: Operand): Numeric {
  return calculateNumbers('*', expectNumeric(operand), -1);
}

function divisor<T extends number | bigint>(value: T): T {
  if (Number(value) === 0) throw new Fault('division by zero');
  return value;
}

/** The remainder takes the sign of the divisor. */
function modulo(a: number, b: number): number {
  const remainder = a % divisor(b);
  if (remainder === 0) return b < 0 ? -0 : 0;
  return remainder < 0 === b < 0 ? remainder : remainder + b;
}

function integerModulo(a: bigint, b: bigint): bigint {
  return ((a % divisor(b)) + b) % b;
}

/** Goes by the remainder, since `1 / 0.1` rounds up to 10 while 0.1 fits only nine times. */
function floorDivide(a: number, b: number): number {
  const remainder = a % divisor(b);
  const quotient = (a - remainder) / b - (remainder !== 0 && remainder < 0 !== b < 0 ? 1 : 0);
  if (quotient === 0) return 0 * (a / b);
  const floor = Math.floor(quotient);
  return quotient - floor > 0.5 ? floor + 1 : floor;
}

function integerPower(base: bigint, exponent: bigint): bigint | undefined {
  if (exponent < 0n) return undefined;
  const size = base < 0n ? -base : base;
  if (size <= 1n) return exponent === 0n ? 1n : base ** (2n - (exponent % 2n));
  reserveDigits((size.toString(2).length - 1) * Math.log10(2) * Number(exponent));
  return base ** exponent;
}

function join(a: Value | undefined, b: Value | undefined): Operand {
  if (typeof a === 'string' && typeof b === 'string') return concatText(a, b);
  if (!Array.isArray(a) || !Array.isArray(b)) return undefined;
  reserveList(a.length + b.length);
  return fresh(a.concat(b));
}

function repeat(subject: Value | undefined, times: Value | undefined): Operand {
  if (asNumeric(times) === undefined) return undefined;
  if (typeof subject === 'string') return repeatText(subject, expectInteger(times));
  if (!Array.isArray(subject)) return undefined;
  const count = subject.length === 0 ? 0 : Math.max(expectInteger(times), 0);
  reserveList(subject.length * count);
  spendOnCopies(subject, count);
  return fresh(
    Array.from({ length: subject.length * count }, (_, at) => subject[at % subject.length] ?? null),
  );
}
