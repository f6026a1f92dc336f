import type { Diagnostics } from '../diagnostic';
import type { Node } from '../document/node';
import { literal } from '../expr';
import type { Assignment } from '../program';
import { lowerExpr } from './expressions';
import { Fields } from './fields';

type AssignmentScope = Assignment['scope'];

const PREFIXES = new Map<string, AssignmentScope>([
  ['ctx', 'ctx'],
  ['vars', 'ctx'],
  ['workload', 'ctx'],
  ['step', 'step'],
  ['iter', 'iter'],
]);

/** The `set_ctx`, `set_iter` and `set` of a task, rule, step or route. */
export function takeAssignments(
  fields: Fields,
  bare: AssignmentScope,
  diagnostics: Diagnostics,
): Assignment[] {
  return [
    ...lowerAssignments(fields.take('set_ctx'), 'ctx', diagnostics),
    ...lowerAssignments(fields.take('set_iter'), 'iter', diagnostics),
    ...lowerAssignments(fields.take('set'), bare, diagnostics),
  ];
}

/** Reads `{x: 1}`, `{ctx.x: 1}`, `{ctx: {x: 1}}` and `[{name: x, value: 1}]`. */
export function lowerAssignments(
  node: Node | undefined,
  bare: AssignmentScope,
  diagnostics: Diagnostics,
): Assignment[] {
  if (!node) return [];
  if (node.kind === 'list') return node.items.flatMap((item) => lowerPair(item, bare, diagnostics));
  if (node.kind === 'scalar') {
    diagnostics.error(node.at, 'expected a map of names to values');
    return [];
  }
  return [...node.entries].flatMap(([key, { node: value }]) => {
    const scope = PREFIXES.get(key);
    if (scope && value.kind === 'map') return lowerAssignments(value, scope, diagnostics);
    return { ...destination(key, bare), value: lowerExpr(value, diagnostics) };
  });
}

function lowerPair(node: Node, bare: AssignmentScope, diagnostics: Diagnostics): Assignment[] {
  const fields = Fields.of(node, 'an entry of "set"', diagnostics);
  const name = fields.requiredText('name');
  const value = fields.expr('value') ?? literal(null, node.at);
  fields.finish();
  return name === undefined ? [] : [{ ...destination(name, bare), value }];
}

function destination(key: string, bare: AssignmentScope): Omit<Assignment, 'value'> {
  const [first = '', second, ...rest] = key.split('.');
  const scope = PREFIXES.get(first);
  if (second === undefined) return { scope: bare, path: [first] };
  return scope ? { scope, path: [second, ...rest] } : { scope: bare, path: [first, second, ...rest] };
}
