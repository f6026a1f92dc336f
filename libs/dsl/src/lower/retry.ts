import type { Diagnostics } from '../diagnostic';
import type { Node } from '../document/node';
import { literal } from '../expr';
import type { Backoff, CaseRetry, TaskRetry } from '../program';
import { lowerExpr } from './expressions';
import { Fields } from './fields';

const DEFAULT_ATTEMPTS = 3;
const DEFAULT_PAGES = 100;
const PAGE_FIELDS = ['params', 'url', 'endpoint', 'method', 'headers', 'body', 'payload', 'data'];

/** `retry: true`, a count or a map, on a step or a task. */
export function lowerTaskRetry(node: Node | undefined, diagnostics: Diagnostics): TaskRetry | undefined {
  if (!node || (node.kind === 'scalar' && node.value === false)) return undefined;
  const fields = retryFields(node, diagnostics);
  const retry = {
    backoff: takeBackoff(fields, { attempts: DEFAULT_ATTEMPTS, jitter: true }),
    stopWhen: fields.guard('stop_when'),
    retryWhen: fields.guard('retry_when'),
    onKinds: fields.expr('retry_on'),
    onStatuses: fields.expr('retry_on_status'),
  };
  fields.finish();
  return retry;
}

/** The `retry` of a `case` rule, which turns the page when it names any field of the call. */
export function lowerCaseRetry(node: Node, diagnostics: Diagnostics): CaseRetry {
  const fields = retryFields(node, diagnostics);
  const isPaging = fields.has('args', ...PAGE_FIELDS);
  const page = fields.nested('args');
  page.absorb(fields, PAGE_FIELDS);
  const backoff = takeBackoff(fields, {
    attempts: isPaging ? DEFAULT_PAGES : DEFAULT_ATTEMPTS,
    jitter: false,
  });
  fields.finish();
  return isPaging ? { backoff, page: lowerExpr(page.rest(), diagnostics) } : { backoff };
}

/** The settings beside a policy rule's `do: retry`. */
export function takePolicyBackoff(fields: Fields): Backoff {
  const growth = fields.lenientChoice(['backoff'], ['none', 'fixed', 'linear', 'exponential'], 'none');
  return {
    attempts: fields.number(['attempts', 'max_attempts'], 1) ?? literal(DEFAULT_ATTEMPTS, fields.at),
    delay: fields.number(['delay'], 0) ?? literal(growth === 'none' ? 0 : 1, fields.at),
    growth: growth === 'none' ? 'fixed' : growth,
    multiplier: literal(2, fields.at),
    maxDelay: fields.number(['max_delay'], 0),
    jitter: fields.boolean('jitter', false),
  };
}

function retryFields(node: Node, diagnostics: Diagnostics): Fields {
  if (node.kind !== 'scalar') return Fields.of(node, '"retry"', diagnostics);
  const entries = new Map(node.value === true ? [] : [['retry', { keyAt: node.at, node }]]);
  return Fields.of({ kind: 'map', at: node.at, entries }, '"retry"', diagnostics);
}

function takeBackoff(fields: Fields, defaults: { attempts: number; jitter: boolean }): Backoff {
  const { at } = fields;
  return {
    attempts: fields.number(['max_attempts', 'attempts', 'retry'], 1) ?? literal(defaults.attempts, at),
    delay: fields.number(['initial_delay', 'backoff_seconds', 'delay'], 0) ?? literal(1, at),
    growth: 'exponential',
    multiplier: fields.number(['backoff_multiplier'], 0) ?? literal(2, at),
    maxDelay: fields.number(['max_delay'], 0) ?? literal(60, at),
    jitter: fields.boolean('jitter', defaults.jitter),
  };
}
