import { setTimeout as sleep } from 'node:timers/promises';
import { ToolError, type Tool, type ToolCall } from '@noetl/runner';
import { isMap, tryParseJson, type ValueMap } from '@noetl/template';
import type { Account } from './account';
import { explained } from './errors';

const ATTEMPTS = 5;
const FIRST_PAUSE_MS = 200;
const REQUEST_TIMEOUT_SECONDS = 300;

export interface ApiRequest {
  /** What follows `/api/v2/statements`. */
  readonly path: string;
  readonly query?: ValueMap;
  /** With one, the request is a POST. */
  readonly body?: ValueMap;
}

export interface ApiResponse {
  readonly status: number;
  readonly body: ValueMap;
}

/** Requests to one account's SQL API, which are sent again after a passing fault or an expired token. */
export class Api {
  #token: string;

  constructor(
    private readonly http: Tool,
    private readonly call: ToolCall,
    readonly account: Account,
  ) {
    this.#token = account.login.issue();
  }

  async request(request: ApiRequest, signal: AbortSignal): Promise<ApiResponse> {
    let renewed = false;
    for (let attempt = 1; ; attempt++) {
      try {
        return await this.#send(request, attempt > 1, signal);
      } catch (error) {
        signal.throwIfAborted();
        if (!(error instanceof ToolError)) throw error;
        const { http, retryAfter = 0 } = error.details;
        if (http?.status === 401 && !renewed) {
          this.#token = this.account.login.issue();
          renewed = true;
        } else if (error.retryable && attempt < ATTEMPTS) {
          await pause(Math.max(retryAfter * 1000, FIRST_PAUSE_MS * 2 ** (attempt - 1)), signal);
        } else {
          throw explained(error);
        }
      }
    }
  }

  async #send({ path, query, body }: ApiRequest, again: boolean, signal: AbortSignal): Promise<ApiResponse> {
    const input = {
      url: `${this.account.origin}/api/v2/statements${path}`,
      method: body ? 'POST' : 'GET',
      // Only with `retry` does Snowflake look whether it has already run the request of that id.
      params: { ...query, ...(again && query?.['requestId'] ? { retry: true } : {}) },
      headers: {
        accept: 'application/json',
        authorization: `Bearer ${this.#token}`,
        'x-snowflake-authorization-token-type': this.account.login.tokenType,
      },
      json: body ?? null,
      timeout: REQUEST_TIMEOUT_SECONDS,
    };
    const call = { ...this.call, input, signal, auth: { aliases: {} }, sink: undefined };
    const { status_code: status, data } = (await this.http.run(call)) as ValueMap;
    const parsed = typeof data === 'string' ? tryParseJson(data) : data;
    if (!isMap(parsed)) throw new ToolError('the response is not JSON', { kind: 'server_error' });
    return { status: Number(status), body: parsed };
  }
}

/** Rejects with the signal's own reason. */
export async function pause(milliseconds: number, signal: AbortSignal): Promise<void> {
  await sleep(milliseconds, undefined, { signal }).catch(() => signal.throwIfAborted());
}
