import type { Args, Failure, Finished, Resume, StepResult, Wait, Work } from '@noetl/dsl';
import type { ValueMap } from '@noetl/template';
import type { RunIdentity } from './events';
import type { LoopState } from './loop-state';
import type { Variables } from './variables';

/** Raised with each change to the shape of `RunState`, so that a host does not trust an older snapshot. */
export const STATE_VERSION = 2;

export type RunStatus = 'RUNNING' | 'COMPLETED' | 'FAILED' | 'CANCELLED';
export type StepStatus = RunStatus | 'SKIPPED';

/** Changed only by folding an event into it. */
export interface RunState {
  readonly identity: RunIdentity;
  readonly env: ValueMap;
  readonly workload: ValueMap;
  readonly variables: Variables;
  readonly deadline?: number;
  status: RunStatus;
  /** The steps that a route has reached and that have not started, oldest first. */
  readonly waiting: Map<string, Args>;
  readonly active: Map<string, StepRun>;
  readonly commands: Map<string, PendingCommand>;
  readonly statuses: Map<string, StepStatus>;
  readonly results: Record<string, StepResult>;
  stepsEntered: number;
  /** The step whose value is the run's. */
  resultStep?: string;
  /** The first failure that nothing answered. */
  failure?: Failure;
  /** Nothing new starts. */
  halted: boolean;
}

/** One visit to a step. */
export interface StepRun {
  readonly step: string;
  /** Counts the steps entered in the run, and so tells the commands of two visits apart. */
  readonly visit: number;
  /** From the routes that led here. */
  readonly args: Args;
  /** Those of the step's own args that are read outside its body. */
  readonly ownArgs: ValueMap;
  readonly locals: ValueMap;
  readonly deadline?: number;
  loop?: LoopState;
  /** Whether the command for the whole step, or for the end of its loop, has been issued. */
  issued: boolean;
  outcome?: Finished;
}

export interface PendingCommand {
  readonly step: string;
  readonly role: Work['role'];
  readonly index?: number;
  /** Of a claim: how many frames had closed when it was issued. */
  readonly framesClosed?: number;
  readonly resume?: Resume;
  suspension?: Suspension;
}

export interface Suspension {
  readonly wait: Wait;
  readonly checkpoint: unknown;
  /** When the sleep ends, or the sub-playbook times out. */
  readonly until: number;
}
