import type { ApiResponse } from '@noetl/testing';

export interface Frame {
  readonly event: string;
  readonly data: Record<string, Record<string, unknown>>;
}

/** Server-sent events as they arrive. */
export class Stream {
  readonly #text: ReadableStreamDefaultReader<string>;
  #unread = '';

  constructor(response: Response) {
    this.#text = response.body!.pipeThrough(new TextDecoderStream()).getReader();
  }

  /** The next event of this name, or undefined if the stream ends first. Without a name, the next of any. */
  async next(name?: string): Promise<Frame | undefined> {
    for (;;) {
      const end = this.#unread.indexOf('\n\n');
      if (end < 0) {
        const { done, value } = await this.#text.read();
        if (done) return undefined;
        this.#unread += value;
        continue;
      }
      const [, event, data] = /^event: (.*)\ndata: (.*)$/m.exec(this.#unread.slice(0, end)) ?? [];
      this.#unread = this.#unread.slice(end + 2);
      if (event && event === (name ?? event)) return { event, data: JSON.parse(data!) };
    }
  }

  close(): Promise<void> {
    return this.#text.cancel();
  }
}

/** A client of one public listener, which follows no redirect. */
export class Client {
  constructor(
    readonly url: string,
    readonly token?: string,
  ) {}

  /** Takes a line such as `GET /health`. */
  open(line: string, body?: unknown, headers?: Record<string, string>): Promise<Response> {
    const [method, path] = line.split(' ') as [string, string];
    return fetch(new URL(path, this.url), {
      method,
      redirect: 'manual',
      headers: { ...(this.token && { authorization: `Bearer ${this.token}` }), ...headers },
      body: body === undefined ? undefined : JSON.stringify(body),
    });
  }

  async send<Body = Record<string, unknown>>(
    ...request: Parameters<Client['open']>
  ): Promise<ApiResponse<Body>> {
    const response = await this.open(...request);
    const { status, headers } = response;
    const body = headers.get('content-type')?.includes('json')
      ? await response.json()
      : await response.text();
    return { status, headers, body: body as Body };
  }

  async status(...request: Parameters<Client['open']>): Promise<number> {
    const response = await this.open(...request);
    await response.body?.cancel();
    return response.status;
  }

  async stream(path: string): Promise<Stream> {
    return new Stream(await this.open(`GET ${path}`));
  }

  /** Gives the value of the one field that the query asks for, or else its first error. */
  async graphql(query: string, variables?: object): Promise<Record<string, unknown>> {
    type Field = Record<string, unknown>;
    const { body } = await this.send<{ data: Record<string, Field>; errors?: Field[] }>('POST /graphql', {
      query,
      variables,
    });
    return body.errors?.[0] ?? Object.values(body.data)[0]!;
  }

  executePlaybook(name: string, variables?: object, clientId?: string): Promise<Record<string, unknown>> {
    const query = `mutation($name: String!, $variables: JSON, $clientId: String) {
      executePlaybook(name: $name, variables: $variables, clientId: $clientId) { id executionId requestId name status textOutput }
    }`;
    return this.graphql(query, { name, variables, clientId });
  }

  proxyRequest(method: string, endpoint: string, body?: unknown): Promise<Record<string, unknown>> {
    const query =
      'mutation($input: ProxyRequestInput!) { proxyRequest(input: $input) { success data error } }';
    return this.graphql(query, { input: { method, endpoint, body } });
  }
}

/** What a browser would send back of the cookies that an answer sets. */
export function cookiesOf({ headers }: Pick<Response, 'headers'>): { cookie: string } {
  return {
    cookie: headers
      .getSetCookie()
      .map((cookie) => cookie.replace(/;.*/, ''))
      .join('; '),
  };
}
