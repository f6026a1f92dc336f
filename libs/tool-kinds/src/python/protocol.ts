import type { Value, ValueMap } from '@noetl/template';

// The channel to an interpreter carries one line of JSON for each of these.

export interface PythonRequest {
  readonly code: string;
  /** The file and line that tracebacks give for the code's first line. */
  readonly file: string;
  readonly line: number;
  readonly imports: readonly Import[];
  readonly args: ValueMap;
  /** The args whose text may be a Python literal. */
  readonly literalArgs: readonly string[];
  readonly scope: ValueMap;
  readonly env: Readonly<Record<string, string | null>>;
}

export type Import = readonly [alias: string, module: string, member: string | null];

export interface PythonReply {
  readonly outcome: { readonly value: Value } | { readonly failure: PythonFailure };
  /** False if the code left a thread or a child running, whose output would reach the next call's log. */
  readonly reusable: boolean;
}

export interface PythonFailure {
  readonly kind: 'parse' | 'schema' | 'timeout' | 'unknown';
  readonly exception: string;
  readonly message: string;
  readonly traceback: string;
  readonly sourceLine: number | null;
}
