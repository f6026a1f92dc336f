import { constants } from 'node:buffer';
import { ToolError, type Tool, type ToolCall, type ToolHost } from '@noetl/runner';
import type { ValueMap } from '@noetl/template';
import { Deadline } from '../process/deadline';
import { countSetting } from '../process/settings';
import { Connections } from './connections';
import { decompress } from './decompress';
import { Exchange, type RawResponse } from './exchange';
import { statusFailure, timedOut } from './failures';
import { turnPage } from './paging';
import { redirected } from './redirect';
import { buildRequest, describeRequest, type HttpRequest } from './request';
import { readBody } from './response-body';

const MAX_REDIRECTS = 10;
/** The largest body that still fits in a string as base64. */
const MAX_READABLE_BYTES = Math.floor(constants.MAX_STRING_LENGTH / 4) * 3;

export class HttpTool implements Tool {
  readonly turnPage = turnPage;
  readonly #connections: Connections;
  readonly #maxBytes: number;

  constructor({ settings }: ToolHost) {
    this.#connections = new Connections(settings);
    this.#maxBytes = Math.min(
      countSetting(settings, 'NOETL_HTTP_MAX_RESPONSE_BYTES', 256 * 2 ** 20),
      MAX_READABLE_BYTES,
    );
  }

  async run(call: ToolCall): Promise<ValueMap> {
    const started = performance.now();
    const first = buildRequest(call);
    const deadline = new Deadline(call, (seconds) => timedOut(first, seconds));
    try {
      const { request, response } = await this.#follow(first, call.input, deadline);
      const body = response.headers['content-encoding']
        ? await deadline.guard(() => decompress(request, response, this.#maxBytes))
        : response.body;
      const { origin, pathname, search } = request.url;
      const result = {
        status_code: response.status,
        headers: response.headers,
        url: origin + pathname + search,
        elapsed: Math.round((performance.now() - started) * 1000) / 1e6,
        ...readBody(body, response.headers['content-type']),
      };
      if (response.status >= 300) throw statusFailure(request, response, result);
      return result;
    } finally {
      deadline.clear();
    }
  }

  close(): Promise<void> {
    return this.#connections.close();
  }

  /** The last request in a chain of redirects, with its response. */
  async #follow(
    first: HttpRequest,
    input: ValueMap,
    deadline: Deadline,
  ): Promise<{ request: HttpRequest; response: RawResponse }> {
    let request = first;
    for (let redirects = 0; redirects <= MAX_REDIRECTS; redirects++) {
      const response = await this.#send(request, input.verify_ssl !== false, deadline);
      const next = input.follow_redirects === true && redirected(request, response);
      if (!next) return { request, response };
      request = next;
    }
    throw new ToolError(`${describeRequest(first)} was redirected more than ${MAX_REDIRECTS} times`, {
      code: 'TOO_MANY_REDIRECTS',
    });
  }

  async #send(request: HttpRequest, verifyCertificate: boolean, deadline: Deadline): Promise<RawResponse> {
    const dispatcher = this.#connections.dispatcherFor(request.url, verifyCertificate);
    const exchange = new Exchange(request, this.#maxBytes);
    try {
      return await deadline.guard(() => exchange.send(dispatcher));
    } catch (error) {
      exchange.cancel();
      throw error;
    }
  }
}
