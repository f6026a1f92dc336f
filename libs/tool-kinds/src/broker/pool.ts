export interface Connection {
  /** False once it is lost, or holds state that the next task must not inherit. */
  readonly isReusable: boolean;
  close(): Promise<void>;
}

interface Idle<C> {
  readonly key: string;
  readonly connection: C;
  readonly expiry: NodeJS.Timeout;
}

const IDLE_MS = 30_000;

/** Lends each connection to one task at a time, so that closing it stops that task's work and no other's. */
export class ConnectionPool<Server, C extends Connection> {
  readonly #idle: Idle<C>[] = [];
  #isClosed = false;

  constructor(private readonly connect: (server: Server, signal: AbortSignal) => Promise<C>) {}

  /** Rejects with the signal's reason as soon as it aborts. */
  async use<T>(server: Server, signal: AbortSignal, work: (connection: C) => Promise<T>): Promise<T> {
    signal.throwIfAborted();
    const key = JSON.stringify(server);
    const connecting = Promise.resolve(this.#take(key) ?? this.connect(server, signal));
    try {
      const connection = await unlessAborted(connecting, signal);
      const result = await unlessAborted(work(connection), signal);
      this.#giveBack(key, connection);
      return result;
    } catch (error) {
      connecting.then((connection) => connection.close()).catch(() => undefined);
      throw error;
    }
  }

  async close(): Promise<void> {
    this.#isClosed = true;
    await Promise.all([...this.#idle].map((idle) => this.#remove(idle).close()));
  }

  /** The one used last, so that those left over from a burst expire. */
  #take(key: string): C | undefined {
    const idle = this.#idle.findLast((each) => each.key === key && each.connection.isReusable);
    return idle && this.#remove(idle);
  }

  #giveBack(key: string, connection: C): void {
    if (this.#isClosed || !connection.isReusable) return void connection.close();
    const expiry = setTimeout(() => void this.#remove(idle).close(), IDLE_MS).unref();
    const idle = { key, connection, expiry };
    this.#idle.push(idle);
  }

  #remove(idle: Idle<C>): C {
    clearTimeout(idle.expiry);
    this.#idle.splice(this.#idle.indexOf(idle), 1);
    return idle.connection;
  }
}

function unlessAborted<T>(work: Promise<T>, signal: AbortSignal): Promise<T> {
  return new Promise((resolve, reject) => {
    const abort = (): void => reject(signal.reason as Error);
    if (signal.aborted) abort();
    signal.addEventListener('abort', abort);
    void work.then(resolve, reject).finally(() => signal.removeEventListener('abort', abort));
  });
}
