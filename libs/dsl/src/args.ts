import { isMap, type ValueMap } from '@noetl/template';
import { evaluateMap } from './convert';
import { literal, type Expr, type WarningScope } from './expr';
import type { Args } from './protocol';

export const NO_ARGS: Args = { values: {}, composed: [] };

/** The entries of a map as written. Undefined when a template gives the whole map. */
export function entriesOf(expr: Expr | undefined): ReadonlyMap<string, Expr> | undefined {
  if (!expr) return new Map();
  if (expr.kind === 'map') return expr.entries;
  if (expr.kind !== 'literal' || !isMap(expr.value)) return undefined;
  return new Map(Object.entries(expr.value).map(([key, value]) => [key, literal(value, expr.at)]));
}

export function evaluateArgs(expr: Expr | undefined, scope: WarningScope): Args {
  if (!expr) return NO_ARGS;
  const values = evaluateMap('args', expr, scope);
  const entries = entriesOf(expr);
  const isComposed = (name: string): boolean => {
    const entry = entries?.get(name);
    return (
      typeof values[name] === 'string' &&
      !!entry &&
      (entry.kind !== 'template' || entry.template.composesText)
    );
  };
  return { values, composed: Object.keys(values).filter(isComposed) };
}

export function mergeArgs(lower: Args, upper: Args): Args {
  if (lower === NO_ARGS) return upper;
  if (upper === NO_ARGS) return lower;
  const values: ValueMap = { ...lower.values, ...upper.values };
  return {
    values,
    composed: [...lower.composed.filter((name) => !Object.hasOwn(upper.values, name)), ...upper.composed],
  };
}
