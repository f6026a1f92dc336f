import type { KindSpec } from '@noetl/dsl';
import type { Value, ValueMap } from '@noetl/template';
import type { GatewayLink } from './gateway-link';

export interface ToolKind {
  readonly spec: KindSpec;
  /** Called once for each process, on first use, so that heavy modules load late. */
  open(host: ToolHost): Promise<Tool>;
}

/** The process that tools run in. */
export interface ToolHost {
  /** Where the tools read their settings, such as `NOETL_PYTHON`. */
  readonly settings: Readonly<Record<string, string | undefined>>;
  /** The whole environment of a Python or shell child. */
  readonly childEnvironment: Readonly<Record<string, string | undefined>>;
  readonly workingDirectory: string;
  /** Only a worker has one. */
  readonly gateway?: GatewayLink;
}

export interface Tool {
  /** Gives the task's value, or throws a `ToolError`. Calls may overlap. */
  run(call: ToolCall): Promise<Value>;
  /** The input for the next page, where a paging rule's fields cannot just replace the first page's. */
  turnPage?(input: ValueMap, overrides: ValueMap): ValueMap;
  /** How many calls are waiting for a connection. A worker holds new ones back while there are many. */
  waiting?(): number;
  /** A tool whose calls may share a statement takes a worker's throttle, and passes each statement through it. */
  admitBy?(admission: Admission): void;
  /** Lets go of what was kept for an execution that has ended. */
  release?(executionId: string): Promise<void>;
  close(): Promise<void>;
}

/** Does the work when there is room for it. */
export type Admission = (call: ToolCall, work: () => Promise<Value>) => Promise<Value>;

export interface ToolCall {
  /** The spec's fields under their own names: rendered, of the declared type, with defaults. */
  readonly input: ValueMap;
  readonly args: ValueMap;
  /** The args whose text the playbook wrote. Any other text arrived as data. */
  readonly composedArgs: ReadonlySet<string>;
  /** Present when the task is a sink: what to store. */
  readonly sink?: SinkData;
  /** To be called if a sink's rows join a write that others share, and the call has only to wait for that. */
  readonly onStoring?: () => void;
  readonly auth: Auth;
  /** By field, for the fields that have an `auth` of their own. */
  readonly nestedAuth?: Readonly<Record<string, Auth>>;
  /** The same for every attempt at this call, on any worker, and for no other call. */
  readonly callId: string;
  readonly executionId: string;
  readonly step: string;
  /** Aborts on cancellation. The tool stops its work, children included, and rejects. */
  readonly signal: AbortSignal;
  /** Where the first line of the source field stands: in the playbook, or in a script's own file. */
  readonly sourceOrigin?: SourceOrigin;
  /** The values of the names that the spec's `reads` asked for, where they are defined. */
  readonly scope: ValueMap;
  /** Passes on one line of output, without its line break. Secrets are masked on the way. */
  log(stream: 'stdout' | 'stderr', line: string): void;
  /** Hides the secrets in a value that leaves the run by another way than the task's result. */
  mask<T extends Value>(value: T): T;
  /** Reads a secret so that it is masked and sealed. Only a playbook's task can. */
  readonly readSecret?: (provider: string, name: string, credential?: Credential) => Promise<Value>;
  /** Only a playbook's task has them. */
  readonly artifacts?: Artifacts;
}

/** JSON values that are stored outside the run's own data. */
export interface Artifacts {
  /** Takes a `noetl://` address, or an object in a bucket. */
  read(reference: ResultReference): Promise<Value>;
  /** Takes an object in a bucket. */
  write(uri: string, value: Value): Promise<void>;
}

/** A step's `_ref`, which may have passed through any hands. */
export interface ResultReference {
  readonly ref: string;
  readonly credential?: Value;
  readonly signature?: Value;
}

export interface SinkData {
  /** The sink's rendered `data`, if it has any. */
  readonly row?: Value;
  /** The value of the step that the sink follows. */
  readonly result: Value;
  /** It has stored other items of this loop, before the run was resumed. */
  readonly isContinued?: boolean;
}

export interface SourceOrigin {
  readonly file: string;
  readonly line: number;
}

export interface Auth {
  /** The credential of an `auth` that names one, or the only entry of a map of aliases. */
  readonly credential?: Credential;
  readonly aliases: Readonly<Record<string, Credential>>;
  /** The tool must not fall back on the cloud identity of the machine that it runs on. */
  readonly deniesHostIdentity?: true;
}

/** A stored credential. `data` keeps the field names that it was stored with. */
export interface Credential {
  readonly name: string;
  readonly type: string;
  readonly data: ValueMap;
  /** It is tagged `system`: the cluster's own, and not for every user's run. */
  readonly isSystem?: boolean;
}
