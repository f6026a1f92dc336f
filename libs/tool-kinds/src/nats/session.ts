import { connect, ErrorCode, Events, NatsError, type JetStreamClient, type NatsConnection } from 'nats';
import { setImmediate as nextTurn } from 'node:timers/promises';
import type { Connection } from '../broker/pool';
import type { NatsServer } from './server';

/** The task's own timeout ends each wait, so the client's must not come first. */
const REQUEST_TIMEOUT_MS = 2 ** 31 - 1;
const CONNECT_TIMEOUT_MS = 10_000;
const STREAM_NOT_FOUND = 10059;

/** One connection. It never reconnects: whether to try again is for the playbook to say. */
export class Session implements Connection {
  readonly jetStream: JetStreamClient;
  #refusal?: NatsError;
  #onLoss?: () => void;

  private constructor(readonly connection: NatsConnection) {
    const options = { timeout: REQUEST_TIMEOUT_MS, checkAPI: false };
    this.jetStream = connection.jetstream(options);
    void this.#closeOnRefusal();
    void connection.closed().then(() => this.#onLoss?.());
  }

  static async open({ tls, ...server }: NatsServer): Promise<Session> {
    const options = {
      name: 'noetl-task',
      reconnect: false,
      timeout: CONNECT_TIMEOUT_MS,
      noAsyncTraces: true,
    };
    return new Session(await connect({ ...server, ...options, ...(tls && { tls: {} }) }));
  }

  get isReusable(): boolean {
    return !this.connection.isClosed();
  }

  /** When its connection goes, the client ends a listing as if it were whole, and leaves some requests waiting. */
  async whileConnected<T>(work: () => Promise<T>): Promise<T> {
    const lost = new Promise<never>((_, reject) => (this.#onLoss = reject));
    const result = await Promise.race([work(), lost]).catch((error: unknown) => {
      throw this.isReusable ? error : this.#causeOfLoss();
    });
    if (!this.isReusable) throw this.#causeOfLoss();
    return result;
  }

  /** Waits until the server has taken, or refused, all that was published. */
  async flush(): Promise<void> {
    await this.connection.flush();
    await nextTurn();
  }

  async hasStream(name: string): Promise<boolean> {
    try {
      await (await this.jetStream.jetstreamManager()).streams.info(name);
      return true;
    } catch (error) {
      if (error instanceof NatsError && error.api_error?.err_code === STREAM_NOT_FOUND) return false;
      throw error;
    }
  }

  close(): Promise<void> {
    return this.connection.close();
  }

  #causeOfLoss(): NatsError {
    return this.#refusal ?? new NatsError('the connection was lost', ErrorCode.ConnectionClosed);
  }

  /** The server tells of a missing permission on the side, and leaves the request unanswered. */
  async #closeOnRefusal(): Promise<void> {
    for await (const { type, permissionContext: denied } of this.connection.status()) {
      if (type !== Events.Error || !denied) continue;
      const message = `the user has no ${denied.operation} permission for ${denied.subject}`;
      this.#refusal = new NatsError(message, ErrorCode.PermissionsViolation);
      await this.close();
    }
  }
}
