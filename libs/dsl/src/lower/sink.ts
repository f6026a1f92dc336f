import { itemsOf, scalarNode, type Node } from '../document/node';
import type { Sink } from '../program';
import { BUILTIN_KINDS } from '../builtin-kinds';
import type { Context } from './context';
import { lowerBareExpr, lowerExpr } from './expressions';
import { Fields } from './fields';
import { lowerTask, mergeMaps, resolveKind } from './task';

const KIND_KEYS = ['tool', 'kind', 'type', 'backend', 'storage'] as const;
const EVENT_KINDS = ['event', 'event_log'];

export function lowerSinks(node: Node | undefined, context: Context): Sink[] {
  return itemsOf(node).map((item) => lowerSink(item, context));
}

function lowerSink(node: Node, context: Context): Sink {
  const { diagnostics } = context;
  const outer = Fields.of(node, 'the sink', diagnostics);
  const isNested = outer.peek('tool')?.kind === 'map';
  const fields = isNested ? outer.nested('tool') : outer;
  const written = [fields, outer].map((level) => mergeMaps([level.take('args'), level.take('data')]));
  if (isNested) fields.absorb(outer);

  const when = fields.guard('when');
  // Without this, rows meant for a table would quietly go nowhere.
  const isForTable = fields.has('table', 'statement') && !fields.has('file');
  if (isForTable) fields.require(KIND_KEYS, { others: ['pool'] });
  const kind = fields.take(...KIND_KEYS) ?? (fields.has('file') ? scalarNode('file', node.at) : undefined);
  const from = fields.take('from');
  const isHttp = kind?.kind === 'scalar' && kind.text === 'http';
  const data = mergeMaps(written) ?? (isHttp ? undefined : fields.take('params'));
  const row = from ? lowerBareExpr(from, diagnostics) : data && lowerExpr(data, diagnostics);

  if (!kind || (kind.kind === 'scalar' && EVENT_KINDS.includes(kind.text))) {
    const name = kind ? undefined : fields.text('name');
    if (kind || !isForTable) fields.finish('the sink');
    return name === undefined ? { into: 'event', when, row } : { into: 'variable', name, when, row };
  }

  const spec = resolveKind(kind, context);
  if (BUILTIN_KINDS.includes(spec)) diagnostics.error(kind.at, `${spec.name} cannot be a sink`);
  const task = lowerTask('sink', spec, fields, isNested ? 'single' : 'flat', context);
  return { into: 'tool', when, row, task };
}
