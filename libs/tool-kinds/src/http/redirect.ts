import { ToolError } from '@noetl/runner';
import type { RawResponse } from './exchange';
import { describeRequest, type HttpRequest } from './request';
import { parseWebAddress } from './url';

const REDIRECT_STATUSES = new Set([301, 302, 303, 307, 308]);

/** The only headers that follow a redirect to another origin. Any other might hold a secret. */
const HARMLESS_HEADERS = new Set([
  'accept',
  'accept-charset',
  'accept-encoding',
  'accept-language',
  'cache-control',
  'content-encoding',
  'content-language',
  'content-type',
  'range',
  'user-agent',
]);

/** The request that a response redirects to, if it does. */
export function redirected(
  request: HttpRequest,
  { status, headers: { location } }: RawResponse,
): HttpRequest | undefined {
  if (!REDIRECT_STATUSES.has(status) || location === undefined) return undefined;
  const url = parseWebAddress(location, request.url.href);
  if (!url) {
    throw new ToolError(
      `${describeRequest(request)} redirects to something that is not an http or https address`,
      {
        code: 'BAD_REDIRECT',
      },
    );
  }

  const becomesGet = status === 303 ? request.method !== 'HEAD' : status < 303 && request.method === 'POST';
  const sameOrigin = url.origin === request.url.origin;
  const follows = (name: string): boolean =>
    !(becomesGet && name.startsWith('content-')) &&
    (sameOrigin || (HARMLESS_HEADERS.has(name) && !request.secretHeaders.includes(name)));
  const headers = Object.fromEntries(Object.entries(request.headers).filter(([name]) => follows(name)));
  return { ...request, url, headers, ...(becomesGet && { method: 'GET', body: undefined }) };
}
