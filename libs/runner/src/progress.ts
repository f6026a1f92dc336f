import type { Arrival, LargeResult, StepResult, Wait } from '@noetl/dsl';
import type { Value, ValueMap } from '@noetl/template';

/** Where a command stands. It is the checkpoint of a suspension, so it is plain data. */
export interface Progress {
  pipeline: PipelineProgress;
  /** What tasks have set for this loop item, as `iter.x` and as a bare `x`. */
  iter: ValueMap;
  bare: ValueMap;
  /** Counts the calls that `case` rules have asked for: of the current page, and the pages. */
  attempt: number;
  page: number;
  overrides?: ValueMap;
  collected?: { readonly pages: number; readonly items: Value[] };
  routes: Arrival[];
}

export interface PipelineProgress {
  position: number;
  /** Of the task at `position`. */
  attempt: number;
  tasksRun: number;
  /** How often each task has been left, by position. */
  visits: Record<number, number>;
  values: ValueMap;
  /** Of those values, the large ones. */
  large?: Record<string, LargeResult | undefined>;
  previous?: StepResult;
  lastSuccess?: { readonly task: string; readonly value: Value; readonly large?: LargeResult };
}

export function freshPipeline(): PipelineProgress {
  return { position: 0, attempt: 1, tasksRun: 0, visits: {}, values: {} };
}

export function freshProgress(): Progress {
  return { pipeline: freshPipeline(), iter: {}, bare: {}, attempt: 1, page: 1, routes: [] };
}

/** Unwinds a command that has to wait. It starts again from its `Progress`. */
export class Suspension extends Error {
  constructor(readonly wait: Wait) {
    super('the command is waiting');
  }
}
