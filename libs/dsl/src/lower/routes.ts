import type { Diagnostics } from '../diagnostic';
import { itemsOf, type Node } from '../document/node';
import type { Route, Router, Target } from '../program';
import { takeAssignments } from './assignments';
import type { Context } from './context';
import { Fields } from './fields';
import { ARGS_KEYS } from './task';

export const ROUTER_MODES = ['exclusive', 'inclusive'] as const;

/** A step's `next`: `{spec, arcs}`, or a name, an entry or a list of them. */
export function lowerRouter(
  node: Node | undefined,
  stepMode: Router['mode'] | undefined,
  context: Context,
): Router {
  const { diagnostics } = context;
  if (node?.kind === 'map' && (node.entries.has('arcs') || node.entries.has('spec'))) {
    const fields = Fields.of(node, '"next"', diagnostics);
    const spec = fields.nested('spec');
    const mode = spec.choice(['mode'], ROUTER_MODES) ?? stepMode ?? 'exclusive';
    const routes = lowerRoutes(fields.take('arcs'), diagnostics);
    spec.ignore('on_no_match', 'policy');
    spec.finish();
    fields.finish();
    return { mode, routes };
  }

  const routes = lowerRoutes(node, diagnostics);
  const holdsCase = itemsOf(node).some((item) => item.kind === 'map' && item.entries.has('case'));
  const firstOnly = holdsCase || (context.isLocal && routes.some(({ when }) => when));
  return { mode: stepMode ?? (firstOnly ? 'exclusive' : 'guards-first'), routes };
}

export function lowerRoutes(node: Node | undefined, diagnostics: Diagnostics): Route[] {
  return itemsOf(node).flatMap((item) => lowerEntry(item, diagnostics));
}

function lowerEntry(node: Node, diagnostics: Diagnostics): Route[] {
  if (node.kind === 'list') return lowerRoutes(node, diagnostics);
  if (node.kind === 'scalar')
    return [{ isElse: false, targets: [{ step: node.text, at: node.at, assignments: [] }] }];

  const fields = Fields.of(node, 'a route', diagnostics);
  const rules = lowerRoutes(fields.take('case'), diagnostics);
  const when = fields.guard('when');
  const isElse = fields.has('else');
  const otherwise = targetsOf(fields.take('else'), diagnostics);
  const targets = [
    ...takeTarget(fields, diagnostics),
    ...targetsOf(fields.take('then', 'next'), diagnostics),
  ];
  fields.ignore('desc', 'description');
  fields.finish();

  if (isElse && !when) return [{ isElse, targets: [...targets, ...otherwise] }];
  if (targets.length === 0 && rules.length === 0)
    diagnostics.warn(node.at, 'this route names no "step" and is skipped');
  const routes: Route[] = [
    { when, isElse: false, targets },
    { isElse, targets: otherwise },
  ];
  return [...routes.filter((route) => route.targets.length > 0), ...rules];
}

function targetsOf(node: Node | undefined, diagnostics: Diagnostics): Target[] {
  return lowerRoutes(node, diagnostics).flatMap(({ when, targets }) => {
    if (when)
      diagnostics.error(
        when.at,
        'a route inside another cannot have its own "when"; join the two with "and"',
      );
    return targets;
  });
}

export function takeTarget(fields: Fields, diagnostics: Diagnostics): Target[] {
  const step = fields.take('step');
  if (step?.kind !== 'scalar') return [];
  return [
    {
      step: step.text,
      at: step.at,
      args: fields.expr(...ARGS_KEYS, 'data'),
      assignments: takeAssignments(fields, 'bare', diagnostics),
    },
  ];
}
