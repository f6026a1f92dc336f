import { once } from 'node:events';
import { get as httpGet, type IncomingMessage } from 'node:http';
import { get as httpsGet, type RequestOptions } from 'node:https';
import { text } from 'node:stream/consumers';
import { setTimeout as sleep } from 'node:timers/promises';
import type { BatchV1Api, CoreV1Api, KubeConfig, RequestContext } from '@kubernetes/client-node';
import type { ToolHost } from '@noetl/runner';
import { hasStatus, toToolError, type Refusal } from './errors';
import { loadConfig, type Sdk } from './kubeconfig';

const MAX_ATTEMPTS = 5;
const FIRST_DELAY_SECONDS = 0.25;
const MAX_DELAY_SECONDS = 10;
const ANSWER_TIMEOUT_MS = 30_000;

interface Clients {
  readonly config: KubeConfig;
  readonly batch: BatchV1Api;
  readonly core: CoreV1Api;
}

/** Requests to one API server, repeated while they fail for a passing reason. */
export class Connection {
  #clients: Clients;

  constructor(
    private readonly sdk: Sdk,
    private readonly host: ToolHost,
  ) {
    this.#clients = this.#clientsOf(loadConfig(sdk, host));
  }

  get defaultNamespace(): string {
    const { config } = this.#clients;
    return config.getContextObject(config.getCurrentContext())?.namespace ?? 'default';
  }

  /** The signal ends only the waits between attempts, so that a deletion never overtakes a creation. */
  async request<T>(action: string, send: (clients: Clients) => Promise<T>, signal?: AbortSignal): Promise<T> {
    let hasRefreshed = false;
    for (let attempt = 1; ; attempt++) {
      signal?.throwIfAborted();
      try {
        return await send(this.#clients);
      } catch (thrown) {
        const error = toToolError(thrown, action);
        if (hasStatus(error, 401) && !hasRefreshed) {
          hasRefreshed = true;
          this.#refresh();
          continue;
        }
        if (!error.retryable || attempt >= MAX_ATTEMPTS) throw error;
        const seconds = error.details.retryAfter ?? FIRST_DELAY_SECONDS * 2 ** (attempt - 1);
        await sleep(Math.min(seconds, MAX_DELAY_SECONDS) * 1000, undefined, { signal });
      }
    }
  }

  /** The body of a long answer. The client's own log reader does not tell when its connection is cut. */
  stream(action: string, path: string, signal: AbortSignal): Promise<IncomingMessage> {
    const open = async ({ config }: Clients): Promise<IncomingMessage> => {
      const url = serverOf(config) + path;
      const options: RequestOptions = {};
      await config.applyToHTTPSOptions(options);
      const get = url.startsWith('https:') ? httpsGet : httpGet;
      const request = get(url, { ...options, signal, timeout: ANSWER_TIMEOUT_MS });
      // Once the answer has begun, its body reports the error too.
      request.on('timeout', () => request.destroy()).on('error', () => undefined);
      const [response] = (await once(request, 'response')) as [IncomingMessage];
      const { statusCode: code = 0, headers } = response;
      if (code === 200) return response;
      throw Object.assign(new Error(action), { code, headers, body: await text(response) } satisfies Refusal);
    };
    return this.request(action, open, signal);
  }

  /** Reads the token anew. The context stays, though the file may by now lead to another cluster. */
  #refresh(): void {
    const config = loadConfig(this.sdk, this.host);
    config.setCurrentContext(this.#clients.config.getCurrentContext());
    this.#clients = this.#clientsOf(config);
  }

  #clientsOf(config: KubeConfig): Clients {
    const { BatchV1Api, CoreV1Api, createConfiguration, ServerConfiguration } = this.sdk;
    const limitTime = (request: RequestContext): Promise<RequestContext> => {
      request.setSignal(AbortSignal.timeout(ANSWER_TIMEOUT_MS));
      return Promise.resolve(request);
    };
    const configuration = createConfiguration({
      baseServer: new ServerConfiguration(serverOf(config), {}),
      authMethods: { default: config },
      promiseMiddleware: [{ pre: limitTime, post: (response) => Promise.resolve(response) }],
    });
    return { config, batch: new BatchV1Api(configuration), core: new CoreV1Api(configuration) };
  }
}

function serverOf(config: KubeConfig): string {
  return config.getCurrentCluster()?.server ?? '';
}
