import type { Reference } from '@noetl/template';
import { entriesOf } from './args';
import type { Expr } from './expr';
import type { Program, Task } from './program';
import { referencesIn, tasksIn } from './template-uses';
import { entriesCalledBy } from './workbook';

/** What of a run's data some templates and tools can read. */
export interface Reads {
  /** Each may be a step, a variable, a workload key or an arg. */
  readonly names: ReadonlySet<string>;
  /** The containers that are read whole, or by a key that is only known at run time. */
  readonly whole: ReadonlySet<Container>;
}

export type Container = 'workload' | 'variables' | 'args' | 'results';

const CONTAINERS = new Map<string, readonly Container[]>([
  // These fall back on each other, so a computed key can reach into either.
  ['workload', ['workload', 'variables']],
  ['ctx', ['workload', 'variables']],
  ['vars', ['workload', 'variables']],
  ['args', ['args']],
  ['input', ['args']],
  ['data', ['args']],
]);
const EVERYTHING: Reads = { names: new Set(), whole: new Set(['workload', 'variables', 'args', 'results']) };

export function readsOf(part: unknown, program: Program): Reads {
  const parts = [part, entriesCalledBy(part, program)];
  const paths = referencesIn(parts).map(({ path }) => path);
  for (const task of tasksIn(parts)) {
    const names = isLoadedLater(task) ? 'all' : implicitReads(task);
    if (names === 'all') return EVERYTHING;
    paths.push(...names.map((name): Reference['path'] => [name]));
  }

  const names = new Set<string>();
  const whole = new Set<Container>();
  for (const [root, key] of paths) {
    names.add(root);
    const containers = CONTAINERS.get(root) ?? [];
    if (key === undefined) containers.forEach((container) => whole.add(container));
    else if (containers.length > 0) names.add(String(key));
  }
  return { names, whole };
}

/** The names that a task's tool reads from the scope by itself. */
export function implicitReads({ spec, fields, args, script }: Task): readonly string[] | 'all' {
  const source = script || spec.source === undefined ? undefined : textOf(fields.get(spec.source));
  return spec.reads?.(source, [...(entriesOf(args)?.keys() ?? [])]) ?? [];
}

/** A script's text is a template too, but is not known before the run. */
function isLoadedLater({ script }: Task): boolean {
  return script !== undefined;
}

function textOf(expr: Expr | undefined): string | undefined {
  if (expr?.kind === 'literal' && typeof expr.value === 'string') return expr.value;
  return expr?.kind === 'template' && expr.template.form === 'text' ? expr.template.source : undefined;
}
