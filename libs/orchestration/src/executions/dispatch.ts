import { keepsFiles } from '@noetl/dsl';
import type { Execution } from './execution';
import type { Lane } from './lanes';

/** Where an outstanding command is, as far as its owner knows. None of this is stored. */
export interface Dispatch {
  readonly execution: Execution;
  readonly id: string;
  readonly step: string;
  readonly lane: Lane<Dispatch>;
  /**
   * `inherited` may be running for an earlier owner. `reserved` was issued ahead, and waits for a place in its loop.
   * `held` waits for room in its run's share of the queue.
   */
  stage: 'inherited' | 'reserved' | 'held' | 'offered' | 'running';
  /** When it came to its stage, or was last heard of. */
  since: number;
  /** When it last began to wait for a worker. */
  waitingSince?: number;
  worker?: string;
  /** The first of its batch. A slot runs these in turn, so they share one place in their loop. */
  leader?: Dispatch;
  offers: number;
  losses: number;
  unansweredSince?: number;
}

/** The commands of one execution. */
export interface Outstanding {
  readonly dispatches: Map<string, Dispatch>;
  /** Those of them that are at that stage. */
  readonly reserved: Set<Dispatch>;
}

/** The worker that a command must run on, because the run's files are there. */
export function homeOf({ execution, step }: Dispatch): string | undefined {
  return execution.row.worker !== null && keepsFiles(execution.program, step)
    ? execution.row.worker
    : undefined;
}
