import { Bus, inPartition, PARTITIONS, type Rpc, type Subscription } from '@noetl/messaging';
import { Logger, readConfig } from '@noetl/platform';
import { freePort } from '@noetl/stack';
import { stringifyJson, tryParseJson } from '@noetl/template';
import { startNats, type TestNats } from '@noetl/testing';
import { once } from 'node:events';
import { request, type IncomingHttpHeaders, type IncomingMessage } from 'node:http';
import { text } from 'node:stream/consumers';
import { setTimeout as sleep } from 'node:timers/promises';
import { startGateway } from '../src/gateway';
import { gatewaySettings } from '../src/settings';

/** Beyond 2^53, and odd, so that rounding shows. */
export const ID = '786543210987654321';

interface Sending {
  /** Text and bytes go as they are, and anything else as JSON. */
  readonly body?: unknown;
  readonly headers?: Record<string, string>;
}

export interface Answer {
  readonly status: number;
  readonly headers: IncomingHttpHeaders;
  readonly text: string;
  readonly body: unknown;
}

export async function until(condition: () => boolean): Promise<void> {
  while (!condition()) await sleep(10, null, { ref: false });
}

/** A gateway on a free loopback port, with a client and its log. */
export class TestGateway {
  private constructor(
    readonly url: string,
    readonly bus: Bus,
    readonly logLines: readonly string[],
    readonly stop: () => Promise<void>,
    private readonly publicUrl = url,
  ) {}

  /** The same gateway, with a client for its public listener. */
  get public(): TestGateway {
    return new TestGateway(this.publicUrl, this.bus, this.logLines, this.stop);
  }

  static async start(env: Record<string, string>): Promise<TestGateway> {
    const port = await freePort();
    const settings = readConfig(gatewaySettings, {
      NOETL_PORT: '0',
      GATEWAY_PORT: String(port),
      NOETL_LOG_LEVEL: 'debug',
      ...env,
    });
    const lines: string[] = [];
    const logger = new Logger('api-gateway', settings, { write: (line) => lines.push(line) });
    const bus = new Bus({ url: settings.NATS_URL, name: 'gateway' }, logger);
    const gateway = await startGateway({ settings, logger, bus });
    let stopping: Promise<void> | undefined;
    const stop = () => (stopping ??= gateway.stop().then(() => bus.close()));
    return new TestGateway(gateway.details.api_url, bus, lines, stop, `http://127.0.0.1:${port}`);
  }

  /** Takes a line such as `GET /health`, and resolves at the answer's headers. */
  async open(line: string, { body, headers }: Sending = {}): Promise<IncomingMessage> {
    const [method, path] = line.split(' ');
    const data =
      body === undefined || typeof body === 'string' || Buffer.isBuffer(body) ? body : stringifyJson(body);
    const length = headers?.['transfer-encoding'] ? {} : { 'content-length': Buffer.byteLength(data ?? '') };
    const sent = request(this.url, { method, path, headers: { ...length, ...headers } }).end(data);
    const [response] = await once(sent, 'response');
    return response;
  }

  async send(line: string, sending?: Sending): Promise<Answer> {
    const response = await this.open(line, sending);
    const received = await text(response);
    return {
      status: response.statusCode!,
      headers: response.headers,
      text: received,
      body: tryParseJson(received),
    };
  }
}

/** A real NATS with a gateway on it, for the tests of one file. Each test plays the orchestrator's part itself. */
export class Stage {
  nats!: TestNats;
  bus!: Bus;
  gateway!: TestGateway;
  #gateways: TestGateway[] = [];
  #responders: Subscription[] = [];

  constructor() {
    beforeAll(async () => {
      this.nats = await startNats();
      const ignore = () => undefined;
      this.bus = new Bus(
        { url: this.nats.url, name: 'responders' },
        { info: ignore, warn: ignore, error: ignore },
      );
      await this.bus.ready;
      this.gateway = await this.startGateway();
    });
    afterEach(() => this.#responders.splice(0).forEach((responder) => responder.unsubscribe()));
    afterAll(async () => {
      await Promise.all(this.#gateways.map((gateway) => gateway.stop()));
      await this.bus.close();
      await this.nats.stop();
    });
  }

  async startGateway(env: Record<string, string> = {}): Promise<TestGateway> {
    const gateway = await TestGateway.start({ NATS_URL: this.nats.url, ...env });
    this.#gateways.push(gateway);
    await gateway.bus.ready;
    return gateway;
  }

  /** Gives the requests as they arrive. */
  serve<Request, Reply>(
    contract: Rpc<Request, Reply>,
    handle: (request: Request) => unknown,
  ): Promise<Request[]> {
    return this.#serveAll([contract], handle);
  }

  serveAsOwner<Request, Reply>(
    contract: Rpc<Request, Reply>,
    handle: (request: Request) => unknown,
  ): Promise<Request[]> {
    const everywhere = Array.from({ length: PARTITIONS }, (_, partition) => inPartition(contract, partition));
    return this.#serveAll(everywhere, handle);
  }

  async #serveAll<Request>(
    contracts: Rpc<Request, unknown>[],
    handle: (request: Request) => unknown,
  ): Promise<Request[]> {
    const requests: Request[] = [];
    const answer = (request: Request) => {
      requests.push(request);
      return handle(request);
    };
    this.#responders.push(...contracts.map((contract) => this.bus.serve(contract, answer)));
    await (await this.bus.ready).flush();
    return requests;
  }
}
