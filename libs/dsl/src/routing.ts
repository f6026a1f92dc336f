import { evaluateArgs, mergeArgs } from './args';
import { evaluate, holds, type WarningScope } from './expr';
import type { Route, Router, Target } from './program';
import type { Arrival, Write } from './protocol';

/** The routes that are taken, among those that may be. */
export function selectRoutes({ mode, routes }: Router, scope: WarningScope): Route[] {
  const isDefault = (route: Route): boolean => route.isElse || (mode === 'guards-first' && !route.when);
  const matches = (route: Route): boolean => !isDefault(route) && holds(route.when, scope);
  if (mode === 'exclusive') {
    const first = routes.find(matches) ?? routes.find(isDefault);
    return first ? [first] : [];
  }
  const matched = routes.filter(matches);
  return matched.length > 0 ? matched : routes.filter(isDefault);
}

/** Makes a route's writes, then renders its args. A `set` of anything but `ctx.x` is an arg too. */
export function takeTarget(target: Target, scope: WarningScope, write: (write: Write) => void): Arrival {
  const asArgs = target.assignments.filter(({ scope: where }) => where !== 'ctx');
  for (const { scope: where, path, value } of target.assignments) {
    if (where === 'ctx') write({ scope: where, path, value: evaluate(value, scope) });
  }
  const entries = new Map(asArgs.map(({ path, value }) => [path.join('.'), value]));
  const set = evaluateArgs(asArgs.length > 0 ? { kind: 'map', at: target.at, entries } : undefined, scope);
  return { step: target.step, args: mergeArgs(evaluateArgs(target.args, scope), set) };
}
