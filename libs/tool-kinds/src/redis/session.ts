import { Redis } from 'ioredis';
import { isIP } from 'node:net';
import type { Connection } from '../broker/pool';
import { leavesState, type Command } from './commands';
import { isRefusal } from './errors';
import type { RedisServer } from './server';

/** Text is a buffer, an integer is its digits, and a refusal is an error. */
export type Reply = Buffer | string | null | Error | Reply[];

/** One connection. It never reconnects, since sending a command again could apply it twice. */
export class Session implements Connection {
  readonly #client: Redis;
  #hasState = false;
  /** Why the socket closed, which ioredis does not tell the commands that were waiting. */
  #fault?: Error;

  private constructor({ host, port, tls }: RedisServer) {
    this.#client = new Redis({
      host,
      port,
      tls: tls ? { servername: isIP(host) ? undefined : host } : undefined,
      lazyConnect: true,
      retryStrategy: null,
      enableOfflineQueue: false,
      enableReadyCheck: false,
      disableClientInfo: true,
      stringNumbers: true,
      connectTimeout: 0,
      disconnectTimeout: 0,
      keepAlive: 30_000,
    }).on('error', (error: Error) => (this.#fault = error));
  }

  static async open(server: RedisServer, signal: AbortSignal): Promise<Session> {
    const session = new Session(server);
    const close = (): void => void session.close();
    signal.addEventListener('abort', close);
    try {
      await session.#logIn(server);
      return session;
    } catch (error) {
      close();
      throw session.#fault ?? error;
    } finally {
      signal.removeEventListener('abort', close);
    }
  }

  get isReusable(): boolean {
    return !this.#hasState && this.#client.status === 'ready';
  }

  /** Sends all the commands before it waits for the first reply. */
  send(commands: readonly Command[]): Promise<Reply[]> {
    this.#hasState ||= commands.some(leavesState);
    return Promise.all(
      commands.map(({ name, args }) =>
        (this.#client.callBuffer(name, [...args]) as Promise<Reply>).catch((error: unknown) => {
          if (isRefusal(error)) return error;
          throw this.#fault ?? error;
        }),
      ),
    );
  }

  close(): Promise<void> {
    this.#client.disconnect();
    return Promise.resolve();
  }

  /** Not left to ioredis, which carries on in database 0 when it cannot select the one asked for. */
  async #logIn({ user, password, db }: RedisServer): Promise<void> {
    await this.#client.connect();
    if (user !== undefined) await this.#client.call('AUTH', user, password ?? '');
    else if (password !== undefined) await this.#client.call('AUTH', password);
    if (db !== 0) await this.#client.call('SELECT', db);
  }
}
