import type { Diagnostic } from '@noetl/dsl';
import { isMap, toText, tryParseJson, type Value, type ValueMap } from '@noetl/template';
import { CommandError } from '../exit';

/** What the server, or a proxy before it, answers while a part of the cluster is away. */
const TEMPORARY = [502, 503, 504];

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
    url: string,
    readonly status: number,
    text: string,
  ) {
    const parsed = tryParseJson(text);
    const body = isMap(parsed) ? parsed : {};
    super(explain(url, status, body['detail']));
    this.body = body;
  }

  get isTemporary(): boolean {
    return TEMPORARY.includes(this.status);
  }

  /** The request was at fault, and another may fare better. */
  get isAboutRequest(): boolean {
    return 'detail' in this.body && [400, 404, 413, 422].includes(this.status);
  }

  get diagnostics(): readonly Diagnostic[] {
    return (this.body['diagnostics'] ?? []) as unknown as Diagnostic[];
  }
}

function explain(url: string, status: number, detail: Value | undefined): string {
  if (detail === undefined) return `${url} answered ${status}; is it a NoETL server?`;
  if (status === 401) return `${url} needs its token: set NOETL_SERVICE_TOKEN to the server's`;
  const cause = Array.isArray(detail) ? detail.map(describeFault).join('; ') : toText(detail);
  return status < 500 ? cause : `${url} answered ${status}: ${cause}`;
}

function describeFault(fault: Value): string {
  if (!isMap(fault)) return toText(fault);
  const field = [fault['loc'] ?? []].flat().slice(1).map(toText).join('.');
  return [field, toText(fault['msg'] ?? '')].filter(Boolean).join(': ');
}
