import { waitUntil } from '../wait-until';

type Json = Record<string, unknown>;
type RequestHeaders = Readonly<Record<string, string>>;

export interface ApiResponse<Body = Json> {
  readonly status: number;
  /** Parsed if it is JSON, and text otherwise. */
  readonly body: Body;
  readonly headers: Headers;
}

export interface Registration {
  readonly path: string;
  readonly version: number;
  readonly catalog_id: string;
}

export interface ExecutionResult {
  readonly execution_id: string;
  readonly status: string;
  readonly result: unknown;
  readonly error: unknown;
  readonly steps: Readonly<Record<string, { readonly status: string; readonly result: unknown }>>;
}

/** The server API. Paths are whole, such as `/api/health`. */
export class ApiClient {
  constructor(private readonly url: string) {}

  get<Body = Json>(path: string, headers?: RequestHeaders): Promise<ApiResponse<Body>> {
    return this.#send(path, { method: 'GET', headers });
  }

  /** A string is sent as it is, so it may be malformed or hold integers beyond 2^53. */
  post<Body = Json>(path: string, body: unknown = {}, headers?: RequestHeaders): Promise<ApiResponse<Body>> {
    return this.#send(path, {
      method: 'POST',
      headers: { 'content-type': 'application/json', ...headers },
      body: typeof body === 'string' ? body : JSON.stringify(body),
    });
  }

  delete<Body = Json>(path: string, headers?: RequestHeaders): Promise<ApiResponse<Body>> {
    return this.#send(path, { method: 'DELETE', headers });
  }

  async register(yaml: string): Promise<Registration> {
    return accepted(await this.post<Registration>('/api/catalog/register', { content: yaml }));
  }

  async addCredential(credential: { name: string; type: string; data: object }): Promise<void> {
    accepted(await this.post('/api/credentials', credential));
  }

  /** Starts a registered playbook, and gives the execution's id. */
  async execute(path: string, payload: object = {}): Promise<string> {
    return accepted(await this.post<{ execution_id: string }>('/api/execute', { path, payload }))
      .execution_id;
  }

  /** The result of an execution once it has ended. It waits through outages. */
  waitFor(id: string, timeoutMs?: number): Promise<ExecutionResult> {
    return waitUntil(
      async () => {
        const result = accepted(await this.get<ExecutionResult>(`/api/executions/${id}/result`));
        return result.status !== 'RUNNING' && result;
      },
      { timeoutMs, what: `the end of execution ${id}` },
    );
  }

  async #send<Body>(path: string, request: RequestInit): Promise<ApiResponse<Body>> {
    const response = await fetch(this.url + path, request);
    const { status, headers } = response;
    const text = await response.text();
    const body: unknown = headers.get('content-type')?.includes('json') ? JSON.parse(text) : text;
    return { status, headers, body: body as Body };
  }
}

function accepted<Body>({ status, body }: ApiResponse<Body>): Body {
  if (status === 200) return body;
  throw new Error(`The API answered ${status}: ${JSON.stringify(body)}`);
}
