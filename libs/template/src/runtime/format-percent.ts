import { Fault } from '../errors';
import { isMap, ownValue } from '../value';
import { formatValue, represent, type FormatSpec } from './format-spec';
import { expectNumeric, integer, toBigInt } from './numbers';
import { expectMap, plain, type Operand } from './operand';
import { rewrite } from './strings';

const DIRECTIVE = /%(?:\(([^()]*)\))?([-+ #0]*)(\d*)(?:\.(\d*))?([^]?)/g;

/** `format % operand`, where a list stands for a tuple unless the format has just one place. */
export function formatPercent(format: string, operand: Operand): string {
  const value = plain(operand);
  if (!Array.isArray(value)) return formatPositional(format, [operand]);
  let places = 0;
  rewrite(format, DIRECTIVE, ([directive]) => {
    if (directive !== '%%') places++;
    return '';
  });
  return formatPositional(format, places === 1 ? [operand] : value);
}

/** `format % (a, b, …)`. */
export function formatPositional(format: string, operands: readonly Operand[]): string {
  let used = 0;
  const next = (): Operand => {
    if (used === operands.length) throw new Fault('the format has more places than there are values');
    return operands[used++];
  };
  const text = rewrite(format, DIRECTIVE, ([directive, key, flags = '', width, precision, type = '']) => {
    if (directive === '%%') return '%';
    if (!/[srdifFeEgGxXo]/.test(type)) throw new Fault(`unknown format '${directive}'`);
    const operand = key === undefined ? next() : namedValue(operands[0], key);
    const spec = specOf(type, flags, Number(width), precision === undefined ? undefined : Number(precision));
    if (spec.type === 'd') return formatValue(integer(toBigInt(expectNumeric(operand))), spec);
    return formatValue(type === 'r' ? represent(operand) : operand, spec);
  });
  if (used < operands.length && !(operands.length === 1 && isMap(plain(operands[0])))) {
    throw new Fault('the format has fewer places than there are values');
  }
  return text;
}

function namedValue(map: Operand, key: string): Operand {
  const value = ownValue(expectMap(map), key);
  if (value === undefined) throw new Fault(`the format names '${key}', which has no value`);
  return value;
}

function specOf(letter: string, flags: string, width: number, precision: number | undefined): FormatSpec {
  const type = letter.replace('r', 's').replace('i', 'd');
  const left = flags.includes('-');
  const zeros = flags.includes('0') && !left && type !== 's';
  return {
    type,
    fill: zeros ? '0' : ' ',
    alignment: left ? 'left' : zeros ? 'digits' : 'right',
    sign: ['+', ' '].find((sign) => flags.includes(sign)) ?? '',
    alternate: flags.includes('#'),
    width,
    grouping: '',
    precision,
  };
}
