import type { ToolCall } from '@noetl/runner';
import { credentialHeaders } from './credential-headers';
import { encodeBody } from './request-body';
import { readHeaders, type HeaderMap } from './request-headers';
import { readMap, readMethod, readParts } from './request-parts';
import { addQuery, parseUrl } from './url';

const DEFAULT_HEADERS = { accept: '*/*', 'accept-encoding': 'gzip, deflate, br', 'user-agent': 'noetl' };

export interface HttpRequest {
  readonly method: string;
  readonly url: URL;
  readonly headers: HeaderMap;
  /** The names of the headers that a credential supplies. */
  readonly secretHeaders: readonly string[];
  readonly body?: string | Buffer;
}

export function buildRequest({ input, auth, sink, callId }: ToolCall): HttpRequest {
  const url = parseUrl(input.url);
  const method = readMethod(input, sink ? 'POST' : 'GET');
  const { query, payload } = readParts(input, method, sink);
  addQuery(url, query);

  const secrets = credentialHeaders(auth, url);
  const headers: HeaderMap = { ...DEFAULT_HEADERS, ...secrets, ...readHeaders(readMap(input, 'headers')) };
  if (input.once) headers['idempotency-key'] ??= callId;
  const body = payload && encodeBody(payload, headers['content-type']);
  if (body) headers['content-type'] = body.contentType;
  return { method, url, headers, secretHeaders: Object.keys(secrets), body: body?.content };
}

/** Names a request in a message, without the userinfo and the query, where secrets tend to be. */
export function describeRequest({ method, url }: HttpRequest): string {
  return `${method} ${url.origin}${url.pathname}`;
}
