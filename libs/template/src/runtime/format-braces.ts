import { Fault } from '../errors';
import { member } from './access';
import { spend } from './budget';
import { formatValue, represent, type FormatSpec } from './format-spec';
import type { Operand } from './operand';
import { toText } from './print';
import { rewrite } from './strings';

const FIELD = /\{\{|\}\}|\{([^{}!:]*)(?:!([rs]))?(?::([^{}]*))?\}|[{}]/g;
const SPEC = /^(?:([^])?([<>^=]))?([-+ ])?(#)?(0)?(\d*)([,_])?(?:\.(\d+))?([a-zA-Z%])?$/u;
const ALIGNMENTS: Readonly<Record<string, FormatSpec['alignment']>> = {
  '<': 'left',
  '>': 'right',
  '^': 'center',
  '=': 'digits',
};

/** Python's `str.format`. */
export function formatBraces(
  format: string,
  positional: readonly Operand[],
  named: ReadonlyMap<string, Operand>,
): string {
  let nextIndex = 0;

  function resolve(field: string): Operand {
    spend(field.length);
    const [head = '', ...path] = field.replaceAll(']', '').split(/[.[]/);
    const key = head === '' ? nextIndex++ : indexOrName(head);
    if (typeof key === 'number' ? key >= positional.length : !named.has(key)) {
      throw new Fault(`the format has no value for {${key}}`);
    }
    const root = typeof key === 'number' ? positional[key] : named.get(key);
    return path.map(indexOrName).reduce<Operand>(member, root);
  }

  return rewrite(format, FIELD, ([whole, field, conversion, spec]) => {
    if (field === undefined) {
      if (whole.length === 1) throw new Fault(`the format has a single '${whole}'; write it twice`);
      return whole.charAt(0);
    }
    const operand = resolve(field);
    const converted = conversion === 'r' ? represent(operand) : conversion ? toText(operand) : operand;
    return spec ? formatValue(converted, parseSpec(spec)) : toText(converted);
  });
}

export function indexOrName(segment: string): string | number {
  return /^\d+$/.test(segment) ? Number(segment) : segment;
}

function parseSpec(text: string): FormatSpec {
  const match = SPEC.exec(text);
  if (!match) throw new Fault(`unknown format '${text}'`);
  const [, fill, alignment = '', sign = '', alternate, zero, width, grouping = '', precision, type = ''] =
    match;
  return {
    type,
    fill: fill ?? zero ?? ' ',
    alignment: ALIGNMENTS[alignment] ?? (zero ? 'digits' : undefined),
    sign: sign === '-' ? '' : sign,
    alternate: alternate !== undefined,
    width: Number(width),
    grouping,
    precision: precision === undefined ? undefined : Number(precision),
  };
}
