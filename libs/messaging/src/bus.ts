import { connect, Events, type Msg, type NatsConnection } from 'nats';
import { setImmediate as nextTurn, setTimeout as sleep } from 'node:timers/promises';
import { z } from 'zod';
import type { Rpc, Topic } from './contract';
import { parseNatsUrls } from './nats-urls';
import { unwrap, wrap } from './parcels';
import { Replies } from './replies';
import { NoResponderError, ServiceError, type ServiceErrorKind } from './service-error';
import { inTraceOf, withTrace } from './trace-headers';

export interface BusSettings {
  /** One URL, or several with commas between them. */
  readonly url: string;
  readonly user?: string;
  readonly password?: string;
  /** Where its replies arrive, so that the server can keep other users from reading them. */
  readonly inboxPrefix?: string;
  /** Names this process to the server. */
  readonly name: string;
}

export interface BusLog {
  info(message: string, fields?: object): void;
  warn(message: string, fields?: object): void;
  error(message: string, fields?: object): void;
}

export interface Subscription {
  unsubscribe(): void;
}

export interface Listener extends Subscription {
  /** Unsubscribes once the messages that are already on their way have come. */
  drain(): Promise<void>;
}

export interface ServeOptions {
  /** Each request goes to one of the servers in a queue. */
  readonly queue?: string;
  /** While this is false, requests are left for another server to answer. */
  readonly answers?: () => boolean;
}

type Envelope =
  | { readonly reply: unknown }
  | { readonly error: { kind: ServiceErrorKind; message: string; details?: unknown; untouched?: boolean } };

const UNREACHABLE = 'NATS is not reachable';
const DEFAULT_TIMEOUT_MS = 5000;
const EXTRA_MS_PER_BYTE = 1000 / (4 * 1024 * 1024);
const RECONNECT_WAIT_MS = 250;

/** A process's one connection to NATS. It connects, and reconnects, for as long as it is open. */
export class Bus {
  /** Resolves at the first connection. */
  readonly ready: Promise<NatsConnection>;
  readonly #reconnectListeners = new Set<() => void>();
  readonly #closeListeners: (() => void)[] = [];
  readonly #answering = new Set<Promise<void>>();
  #connection?: NatsConnection;
  #replies?: Replies;
  #departure?: Promise<void>;
  #isConnected = false;
  #isClosed = false;

  constructor(
    settings: BusSettings,
    readonly log: BusLog,
  ) {
    this.ready = new Promise(
      (resolve) => void this.#connect(settings).then((connection) => connection && resolve(connection)),
    );
  }

  get isConnected(): boolean {
    return this.#isConnected;
  }

  /** The server may have restarted, and lost all that it held. */
  onReconnect(listener: () => void): Subscription {
    this.#reconnectListeners.add(listener);
    return { unsubscribe: () => this.#reconnectListeners.delete(listener) };
  }

  /** The last moment at which to publish. */
  beforeClose(listener: () => void): void {
    this.#closeListeners.push(listener);
  }

  /** Rejects with a `ServiceError`: the server's own, or `unavailable`. */
  async call<Request, Reply>(
    { subject }: Rpc<Request, Reply>,
    request: Request,
    timeoutMs = DEFAULT_TIMEOUT_MS,
  ): Promise<Reply> {
    await this.#endOfTurn();
    const connection = this.#isConnected ? this.#connection : undefined;
    if (!connection || !this.#replies) throw new ServiceError('unavailable', UNREACHABLE);
    const { data, headers, bytes } = wrap(connection, request);
    const timeout = timeoutMs + Math.floor(bytes * EXTRA_MS_PER_BYTE);
    const answer = await this.#replies.to(subject, data, withTrace(headers), timeout);
    const envelope = (await unwrap(connection, answer)) as Envelope;
    if ('reply' in envelope) return envelope.reply as Reply;
    const { kind, message, details, untouched } = envelope.error;
    throw untouched ? new NoResponderError(message) : new ServiceError(kind, message, details);
  }

  /** Needs `ready`. The handler gets only requests that fit the schema. */
  serve<Request, Reply>(
    contract: Rpc<Request, Reply>,
    handle: (request: Request) => Reply | Promise<Reply>,
    { queue, answers = () => true }: ServeOptions = {},
  ): Listener {
    return this.#listen(contract.subject, queue, async (connection, message) => {
      if (!answers()) return;
      let parcel;
      try {
        const request = await read(connection, contract, message);
        parcel = wrap(connection, { reply: (await inTraceOf(message, () => handle(request))) ?? null });
      } catch (error) {
        parcel = wrap(connection, { error: this.#refusal(contract.subject, error) });
      }
      message.respond(parcel.data, { headers: parcel.headers });
    });
  }

  /** At most once: while NATS is away, the message is dropped. */
  publish<Message>({ subject }: Topic<Message>, message: Message): void {
    if (!this.#connection || !this.#isConnected) return;
    const { data, headers } = wrap(this.#connection, message, 'many');
    this.#connection.publish(subject, data, { headers });
  }

  /** Needs `ready`. */
  subscribe<Message>(contract: Topic<Message>, listener: (message: Message) => void): Listener {
    return this.#listen(contract.subject, undefined, async (connection, message) =>
      listener(await read(connection, contract, message)),
    );
  }

  /** Lets the requests in hand be answered first. */
  async close(): Promise<void> {
    this.#isClosed = true;
    await Promise.all([...this.#answering, this.#endOfTurn()]);
    for (const listener of this.#closeListeners.splice(0)) listener();
    if (this.#isConnected)
      await Promise.race([
        this.#connection?.flush().catch(() => undefined),
        sleep(1000, null, { ref: false }),
      ]);
    this.#isConnected = false;
    this.#replies?.giveUp(UNREACHABLE);
    await this.#connection?.close();
  }

  /** The calls of one turn of the event loop leave together, as a write to the socket costs more than a call. */
  #endOfTurn(): Promise<void> {
    return (this.#departure ??= nextTurn().then(() => (this.#departure = undefined)));
  }

  #listen(
    subject: string,
    queue: string | undefined,
    receive: (connection: NatsConnection, message: Msg) => Promise<void>,
  ): Listener {
    const connection = this.#connection;
    if (!connection) throw new ServiceError('unavailable', UNREACHABLE);
    return connection.subscribe(subject, {
      queue,
      callback: (error, message) => {
        const work = (error ? Promise.reject(error) : receive(connection, message))
          .catch((cause: unknown) => this.log.warn('a message was dropped', { subject, error: cause }))
          .finally(() => this.#answering.delete(work));
        this.#answering.add(work);
      },
    });
  }

  #refusal(subject: string, error: unknown): Extract<Envelope, { error: unknown }>['error'] {
    if (error instanceof ServiceError)
      return {
        kind: error.kind,
        message: error.message,
        details: error.details,
        untouched: error instanceof NoResponderError,
      };
    this.log.error('a request failed', { subject, error });
    return { kind: 'internal', message: "an internal error occurred; the service's log has its cause" };
  }

  async #connect({
    url,
    user,
    password,
    inboxPrefix,
    name,
  }: BusSettings): Promise<NatsConnection | undefined> {
    const named = parseNatsUrls(url);
    if (!named) throw new Error('the NATS URL is malformed');
    const options = {
      servers: named.servers,
      user: user ?? named.user,
      pass: password ?? named.password,
      tls: named.usesTls ? {} : undefined,
      inboxPrefix,
      name,
      maxReconnectAttempts: -1,
      reconnectTimeWait: RECONNECT_WAIT_MS,
      ignoreAuthErrorAbort: true,
      pingInterval: 5000,
      noAsyncTraces: true,
    };
    for (let attempt = 0; !this.#isClosed; attempt += 1) {
      try {
        const connection = await connect(options);
        if (this.#isClosed) return void (await connection.close());
        this.#connection = connection;
        this.#replies = new Replies(connection, inboxPrefix);
        this.#isConnected = true;
        void this.#watch(connection);
        return connection;
      } catch (error) {
        if (attempt % 40 === 0)
          this.log.warn('waiting for NATS', { servers: options.servers, reason: (error as Error).message });
        await sleep(RECONNECT_WAIT_MS);
      }
    }
    return undefined;
  }

  async #watch(connection: NatsConnection): Promise<void> {
    for await (const { type, permissionContext: denied } of connection.status()) {
      if (denied) {
        this.#replies?.giveUp(`NATS does not allow this service to use ${denied.subject}`, denied.subject);
      } else if (type === Events.Disconnect) {
        this.#isConnected = false;
        this.#replies?.giveUp(UNREACHABLE);
        this.log.warn('lost the connection to NATS');
      } else if (type === Events.Reconnect) {
        this.#isConnected = true;
        this.log.info('reconnected to NATS');
        for (const listener of this.#reconnectListeners) listener();
      }
    }
  }
}

async function read<Message>(
  connection: NatsConnection,
  { schema }: Topic<Message>,
  message: Msg,
): Promise<Message> {
  const parsed = schema.safeParse(await unwrap(connection, message));
  if (!parsed.success) throw new ServiceError('invalid', z.prettifyError(parsed.error));
  return parsed.data;
}
