import type { Diagnostic } from '@noetl/dsl';
import { isMap, toText, tryParseJson, type Value, type ValueMap } from '@noetl/template';
import { CommandError } from '../exit';
import type { Endpoint } from '../settings/endpoint';

/** What the server, or a proxy before it, answers while a part of the cluster is away. */
const TEMPORARY = [502, 503, 504];
/** How either listener begins its answer to a path of the other. */
const NO_ROUTE = 'no route has this method and path';

/** No answer came, or it broke off. */
export class Unreachable extends CommandError {
  constructor(url: string, { code, message }: NodeJS.ErrnoException) {
    super(
      `cannot reach a server at ${url} (${code ?? message}). Start one with "noetl up", or name another with --server-url`,
    );
  }
}

/** The server answered with an error. */
export class Refusal extends CommandError {
  readonly body: ValueMap;

  constructor(
    endpoint: Endpoint,
    readonly status: number,
    text: string,
  ) {
    const parsed = tryParseJson(text);
    const body = isMap(parsed) ? parsed : {};
    super(explain(endpoint, status, body['detail']));
    this.body = body;
  }

  get isTemporary(): boolean {
    return TEMPORARY.includes(this.status);
  }

  /** The request was at fault, and another may fare better. */
  get isAboutRequest(): boolean {
    const { detail } = this.body;
    return detail !== undefined && !isNoRoute(detail) && [400, 403, 404, 413, 422].includes(this.status);
  }

  get diagnostics(): readonly Diagnostic[] {
    return (this.body['diagnostics'] ?? []) as unknown as Diagnostic[];
  }
}

function explain(endpoint: Endpoint, status: number, detail: Value | undefined): string {
  const { url, isGateway } = endpoint;
  if (status === 401 && isGateway) return explainNoSession(endpoint);
  if (status === 429) return `${url} has had too many requests from you; try again in a minute`;
  if (detail === undefined) return `${url} answered ${status}; is it a NoETL server?`;
  if (status === 401) return `${url} needs its token: set NOETL_SERVICE_TOKEN to the server's`;
  if (isNoRoute(detail)) return explainWrongListener(endpoint);
  const cause = Array.isArray(detail) ? detail.map(describeFault).join('; ') : toText(detail);
  if (status === 403 && isGateway)
    return `${cause}. "noetl whoami" shows your roles, and an admin can grant others`;
  return status < 500 ? cause : `${url} answered ${status}: ${cause}`;
}

function explainNoSession({ url, token }: Endpoint): string {
  const cause = token
    ? `${url} does not accept the token, which may have expired or been revoked`
    : `you are not signed in to ${url}`;
  return `${cause}. Run "noetl auth login", or put a valid API token in NOETL_SESSION_TOKEN`;
}

function isNoRoute(detail: Value): boolean {
  return typeof detail === 'string' && detail.startsWith(NO_ROUTE);
}

function explainWrongListener({ url, isGateway }: Endpoint): string {
  return isGateway
    ? `${url} is not a public gateway; name one with --server-url, by default on port 8090`
    : `${url} is not a server's open API, by default on port 8082. If it is a public gateway, add --gateway`;
}

function describeFault(fault: Value): string {
  if (!isMap(fault)) return toText(fault);
  const field = [fault['loc'] ?? []].flat().slice(1).map(toText).join('.');
  return [field, toText(fault['msg'] ?? '')].filter(Boolean).join(': ');
}
