import { literal } from '../expr';
import type { Collection, Cursor, Loop } from '../program';
import type { Context } from './context';
import { lowerBareExpr } from './expressions';
import type { Fields } from './fields';
import { lowerTask, takeKind } from './task';

export const LOOP_MODE = { type: 'text', choices: ['sequential', 'parallel', 'async', 'cursor'] } as const;
const DEFAULT_MAX_IN_FLIGHT = 8;

/** Takes a loop's keys, wherever they stand: under `loop`, or beside `type: iterator`. */
export function takeLoop(fields: Fields, context: Context): Loop {
  const { at } = fields;
  const aggregate = fields.has('collection') ? 'list' : 'report';
  const spec = fields.nested('spec');
  spec.absorb(fields, ['mode', 'max_in_flight', 'concurrency', 'frame']);

  const source = fields.has('cursor') ? takeCursor(fields, spec, context) : takeCollection(fields, context);
  const mode = spec.expr('mode') ?? literal(source.kind === 'cursor' ? 'cursor' : 'sequential', at);
  if (mode.kind === 'literal') fields.convert('mode', LOOP_MODE, mode.value, mode.at);
  const loop: Loop = {
    at,
    source,
    iterator: fields.text('iterator', 'element', 'item') ?? 'item',
    mode,
    maxInFlight: spec.number(['max_in_flight', 'concurrency'], 1) ?? literal(DEFAULT_MAX_IN_FLIGHT, at),
    aggregate,
    enumerate: fields.boolean('enumerate', false),
    sinks: [],
  };
  spec.ignore('policy');
  spec.finish('the loop');
  return loop;
}

function takeCollection(fields: Fields, { diagnostics }: Context): Collection {
  // `item` names the iterator, so it is no misspelling of `items`.
  fields.require(['in', 'collection', 'items'], { others: ['item'] });
  const items = fields.expr('in', 'collection', 'items');
  const orderBy = fields.take('order_by');
  return {
    kind: 'collection',
    items: items ?? literal([], fields.at),
    where: fields.guard('where'),
    orderBy: orderBy && lowerBareExpr(orderBy, diagnostics),
    limit: fields.number(['limit'], 0),
    chunk: fields.number(['chunk'], 1),
  };
}

function takeCursor(fields: Fields, spec: Fields, context: Context): Cursor {
  const cursor = fields.nested('cursor');
  const kind = takeKind(cursor, ['kind'], context);
  cursor.rename('claim', kind.source ?? 'claim');
  const frame = spec.nested('frame');
  const source: Cursor = {
    kind: 'cursor',
    claim: lowerTask('claim', kind, cursor, 'single', context),
    maxRows: frame.number(['max_rows'], 1) ?? literal(1, frame.at),
    rowConcurrency: frame.number(['row_concurrency'], 1) ?? literal(1, frame.at),
    process: frame.choice(['process'], ['row', 'frame']) ?? 'row',
  };
  frame.ignore(
    'max_seconds',
    'max_bytes',
    'lease_seconds',
    'heartbeat_seconds',
    'retry_mode',
    'max_attempts',
  );
  frame.finish();
  return source;
}
