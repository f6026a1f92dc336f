import { stringifyJson, tryParseJson } from '@noetl/template';
import { request as httpRequest, type IncomingHttpHeaders, type IncomingMessage } from 'node:http';
import { request as httpsRequest } from 'node:https';
import { text } from 'node:stream/consumers';
import { setTimeout as sleep } from 'node:timers/promises';
import { CommandError } from '../exit';
import { chooseEndpoint, type Endpoint, type ServerFlags } from '../settings/endpoint';
import { Refusal, Unreachable } from './server-error';

export interface RequestOptions {
  readonly headers?: Readonly<Record<string, string>>;
  /** How long to go on trying through an outage. Only for a request that is safe to repeat. */
  readonly patienceMs?: number;
  /** Told of an outage once, as the waiting begins. */
  readonly onOutage?: () => void;
  /** How long the server may say nothing. */
  readonly silenceMs?: number;
}

interface Request extends RequestOptions {
  readonly method?: 'POST' | 'DELETE';
  readonly json?: string;
  /** The one that means success. */
  readonly status?: number;
}

/** A little longer than the gateway itself waits for SQL. */
const SILENCE_MS = 310_000;
const CONNECT_MS = 10_000;
const FIRST_DELAY_MS = 100;
const LONGEST_DELAY_MS = 2000;

export function chooseServer(flags: ServerFlags): Server {
  return new Server(chooseEndpoint(flags));
}

/** The HTTP API. Paths follow `/api`, and integers of any size stay exact in both directions. */
export class Server {
  #hasAnswered = false;

  constructor(readonly endpoint: Endpoint) {}

  get url(): string {
    return this.endpoint.url;
  }

  get<Body>(path: string, options: RequestOptions = {}): Promise<Body> {
    return this.#call(path, options);
  }

  post<Body>(path: string, body: unknown = {}, options: RequestOptions = {}): Promise<Body> {
    return this.#call(path, { ...options, method: 'POST', json: stringifyJson(body) });
  }

  delete<Body>(path: string): Promise<Body> {
    return this.#call(path, { method: 'DELETE' });
  }

  /** A GET of a page that sends a browser on. Gives the headers, and does not follow them. */
  async visit(path: string): Promise<IncomingHttpHeaders> {
    return (await this.#send(path, { status: 303 })).resume().headers;
  }

  /** A GET whose body the caller reads as it comes. */
  open(path: string, options: RequestOptions): Promise<IncomingMessage> {
    return this.#persist(options, () => this.#send(path, options));
  }

  #call<Body>(path: string, request: Request): Promise<Body> {
    return this.#persist(request, async () => this.#read<Body>(await this.#send(path, request)));
  }

  async #persist<T>({ patienceMs = 0, onOutage }: RequestOptions, attempt: () => Promise<T>): Promise<T> {
    const deadline = performance.now() + patienceMs;
    for (let failures = 0; ; failures += 1) {
      try {
        return await attempt();
      } catch (error) {
        if (!this.#isOutage(error) || performance.now() >= deadline) throw error;
        if (failures === 0) onOutage?.();
        await sleep(Math.min(FIRST_DELAY_MS * 2 ** failures, LONGEST_DELAY_MS));
      }
    }
  }

  /** A server that has never answered is more likely a wrong address, which no wait mends. */
  #isOutage(error: unknown): boolean {
    return error instanceof Refusal ? error.isTemporary : error instanceof Unreachable && this.#hasAnswered;
  }

  async #send(path: string, { method, json, status = 200, ...options }: Request): Promise<IncomingMessage> {
    const { url, isGateway, token } = this.endpoint;
    // A gateway keeps `/api` for its own routes.
    const prefix = isGateway && !path.startsWith('/auth/') ? '/noetl' : '/api';
    const response = await new Promise<IncomingMessage>((resolve, reject) => {
      const request = (url.startsWith('https:') ? httpsRequest : httpRequest)(url + prefix + path, {
        method,
        headers: {
          ...(json && { 'content-type': 'application/json' }),
          ...(token && { authorization: `Bearer ${token}` }),
          ...options.headers,
        },
        timeout: CONNECT_MS,
        agent: false,
      });
      request.setTimeout(options.silenceMs ?? SILENCE_MS, () => request.destroy(new Error('timed out')));
      request.on('error', (error) => reject(new Unreachable(this.url, error)));
      request.on('response', resolve).end(json);
    });
    this.#hasAnswered = true;
    if (response.statusCode === status) return response;
    throw new Refusal(this.endpoint, response.statusCode ?? 0, await this.#textOf(response));
  }

  async #read<Body>(response: IncomingMessage): Promise<Body> {
    const body = tryParseJson(await this.#textOf(response));
    if (body === undefined)
      throw new CommandError(`${this.url} did not answer in JSON; is it a NoETL server?`);
    return body as Body;
  }

  #textOf(response: IncomingMessage): Promise<string> {
    return text(response).catch((error: unknown) => {
      throw new Unreachable(this.url, error as Error);
    });
  }
}
