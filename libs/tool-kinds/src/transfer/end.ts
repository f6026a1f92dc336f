import { ToolError, type Auth, type Tool, type ToolCall, type ToolHost } from '@noetl/runner';
import type { ValueMap } from '@noetl/template';
import type { RowStream } from './rows';

export type Mode = 'append' | 'replace' | 'upsert';

/** One end of a transfer, with what both ends share. */
export interface End {
  readonly role: 'source' | 'target';
  readonly fields: ValueMap;
  readonly auth: Auth;
  readonly mode: Mode;
  readonly chunkSize: number;
  /** Aborts on cancellation, and at the timeout. */
  readonly signal: AbortSignal;
  readonly call: ToolCall;
  readonly host: ToolHost;
  readonly http: Tool;
}

export interface SourceEnd extends End {
  /** The fields that a mapping reads. A source of nested records gives just these as its columns. */
  readonly mapped?: readonly string[];
}

/** Lends the rows to `consume`, and lets go of all that it holds when that ends. */
export type Source = <T>(end: SourceEnd, consume: (rows: RowStream) => Promise<T>) => Promise<T>;

/** Gives the number of rows that it took. */
export type Target = (end: End, rows: RowStream) => Promise<number>;

export interface Connector {
  readonly read: Source;
  readonly write: Target;
}

export function optionalText({ fields }: End, name: string): string | undefined {
  const value = fields[name];
  return typeof value === 'string' && value !== '' ? value : undefined;
}

export function requiredText(end: End, name: string): string {
  const text = optionalText(end, name);
  if (text === undefined) throw new ToolError(`The ${optionalText(end, 'kind')} ${end.role} needs ${name}`);
  return text;
}
