import { deserialize, serialize } from 'node:v8';
import type { Value, ValueMap } from '@noetl/template';

// Each message is one line: V8's own format, which unlike JSON has big integers, in base64.

export interface Request {
  readonly code: string;
  /** The file and line that stack traces give for the code's first line. */
  readonly file: string;
  readonly line: number;
  readonly args: ValueMap;
  /** Predefined names, which an arg beats. */
  readonly names: ValueMap;
}

export interface Reply {
  readonly outcome: { readonly value: Value } | { readonly failure: Thrown };
  /** False if the code left a timer, a socket or a child behind, which could disturb the next call. */
  readonly reusable: boolean;
}

export interface Thrown {
  readonly name: string;
  readonly message: string;
  /** The error's own `kind`. */
  readonly kind?: string;
  /** The `code` of the error or of its cause, such as `ECONNREFUSED`. */
  readonly code?: string;
  readonly sourceLine?: number;
}

export function encodeRequest(request: Request): string {
  return serialize(request).toString('base64');
}

export function decodeReply(line: string): Reply {
  return deserialize(Buffer.from(line, 'base64')) as Reply;
}
