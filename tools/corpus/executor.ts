export interface Credential {
  readonly name: string;
  readonly type: string;
  readonly data: object;
}

export interface RunRequest {
  readonly file: string;
  /** The folder of the playbooks that this one may call. */
  readonly catalog: string;
  /** The files in it that this one names, and those that they name. */
  readonly callees: readonly string[];
  readonly credentials: readonly Credential[];
  readonly payload: object | undefined;
  /** An empty folder that the run may write to. */
  readonly directory: string;
  /** Ends the run, at its time limit or on an interrupt. */
  readonly signal: AbortSignal;
}

/** The line that `noetl run --json` prints. */
export interface RunReport {
  readonly execution_id: string;
  readonly status: 'COMPLETED' | 'FAILED' | 'CANCELLED';
  readonly error: { readonly message: string; readonly step?: string; readonly code?: string } | null;
  readonly steps: Readonly<Record<string, StepReport>>;
}

export interface StepReport {
  readonly status: 'COMPLETED' | 'FAILED' | 'SKIPPED' | 'CANCELLED';
  readonly result: unknown;
}

export interface Run {
  readonly report: RunReport;
  readonly log: string;
}

/** Runs one playbook to its end, and rejects only when that gave no report. */
export type Executor = (request: RunRequest) => Promise<Run>;
