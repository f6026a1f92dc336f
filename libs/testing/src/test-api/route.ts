import type { IncomingHttpHeaders } from 'node:http';
import type { RequestParameters } from './request-parameters';

export interface ApiRequest {
  readonly method: string;
  readonly url: URL;
  readonly headers: IncomingHttpHeaders;
  readonly body: Buffer;
  readonly path: RequestParameters;
  readonly query: RequestParameters;
  /** Rejects when the client leaves, so that a slow route never outlives its connection. */
  readonly sleep: (seconds: number) => Promise<void>;
}

export interface Reply {
  readonly status: number;
  readonly headers?: Readonly<Record<string, string>>;
  readonly body?: string | Buffer;
}

export type Handler = (request: ApiRequest) => Reply | Promise<Reply>;

/**
 * Handlers by `METHOD /path`. The method `ANY` matches all, `:name` captures one segment and a final `*`
 * matches whatever is left. The first match wins.
 */
export type Routes = Readonly<Record<string, Handler>>;

export function json(value: unknown, status = 200, headers: Reply['headers'] = {}): Reply {
  return { status, headers: { 'content-type': 'application/json', ...headers }, body: JSON.stringify(value) };
}

export function problem(status: number, detail: string, headers: Reply['headers'] = {}): Reply {
  return json({ detail }, status, headers);
}
