import type { Expr, Guard } from './expr';
import { hashOf } from './large-json';
import type { Loop, Program } from './program';
import { fillsScratch } from './task-traits';
import { tasksIn } from './template-uses';
import { entriesCalledBy } from './workbook';

/** As much of a program as it takes to fold a run's events. */
export interface Shape {
  readonly steps: ReadonlyMap<string, StepShape>;
}

export interface StepShape {
  readonly name: string;
  readonly tasks: { readonly length: number };
  readonly loop?: LoopShape;
}

export interface LoopShape extends Pick<Loop, 'aggregate'> {
  readonly source: Pick<Loop['source'], 'kind'>;
}

/** Enough of a program to replay its runs, and to tell what a later version changes. It holds none of its values. */
export interface Outline {
  readonly steps: readonly StepOutline[];
  /** A digest of each default. */
  readonly workload: readonly (readonly [key: string, digest: string])[];
}

export interface StepOutline extends StepShape {
  readonly digest: string;
  /** Of what decides a loop's items, and the form of their results. */
  readonly itemsDigest?: string;
  readonly fillsScratch: boolean;
}

/** These say where a step stands, or how patiently and fast it runs, but not what it does. */
const INCIDENTAL = new Set([
  'at',
  'isBlock',
  'description',
  'timeout',
  'retry',
  'maxInFlight',
  'rowConcurrency',
]);

export function outlineOf(program: Program): Outline {
  const steps = [...program.steps.values()].map((step): StepOutline => {
    const { name, tasks, loop } = step;
    const parts = [step, entriesCalledBy(step, program)];
    return {
      name,
      tasks: { length: tasks.length },
      digest: digestOf(parts),
      fillsScratch: tasksIn(parts).some(fillsScratch),
      ...(loop && {
        loop: { aggregate: loop.aggregate, source: { kind: loop.source.kind } },
        itemsDigest: digestOf([loop.aggregate, loop.source.kind === 'collection' && loop.source]),
      }),
    };
  });
  return { steps, workload: [...program.workload].map(([key, preset]) => [key, digestOf(preset)]) };
}

export function shapeOf({ steps }: Outline): Shape {
  return { steps: new Map(steps.map((step) => [step.name, step])) };
}

function digestOf(part: unknown): string {
  return hashOf(
    JSON.stringify(meaningOf(part), (_key, value: unknown) =>
      typeof value === 'bigint' ? `${value}n` : value,
    ),
  );
}

function meaningOf(part: unknown): unknown {
  if (typeof part !== 'object' || part === null) return part;
  if (Array.isArray(part) || part instanceof Map) return [...(part as Iterable<unknown>)].map(meaningOf);
  const node = part as Expr | Guard;
  if (node.kind === 'literal') return { value: node.value };
  if (node.kind === 'template') return { template: node.template.source };
  if (node.kind === 'guard') return { guard: node.condition.source };
  return Object.entries(part)
    .filter(([key, value]) => !INCIDENTAL.has(key) && value !== undefined)
    .map(([key, value]) => [key, key === 'spec' ? (value as { name: string }).name : meaningOf(value)]);
}
