import { createInbox, type Msg, type MsgHdrs, type NatsConnection } from 'nats';
import { NoResponderError, ServiceError } from './service-error';

interface Awaited {
  readonly subject: string;
  readonly timer: NodeJS.Timeout;
  resolve(reply: Msg): void;
  reject(error: Error): void;
}

const NO_RESPONDERS = 503;

/**
 * Sends requests and waits for their replies. The client's own `request` makes an error with a stack for
 * every one of them, and goes on waiting when the connection is lost.
 */
export class Replies {
  readonly #awaited = new Map<string, Awaited>();
  readonly #inbox: string;
  #sent = 0;

  constructor(
    private readonly connection: NatsConnection,
    inboxPrefix: string | undefined,
  ) {
    this.#inbox = createInbox(inboxPrefix);
    connection.subscribe(`${this.#inbox}.*`, {
      callback: (error, reply) => (error ? this.giveUp(error.message) : this.#receive(reply)),
    });
  }

  to(subject: string, data: Uint8Array, headers: MsgHdrs | undefined, timeoutMs: number): Promise<Msg> {
    const reply = `${this.#inbox}.${(this.#sent += 1)}`;
    return new Promise((resolve, reject) => {
      this.connection.publish(subject, data, { reply, headers });
      const late = (): void => this.#fail(reply, `no answer to ${subject} in time`);
      this.#awaited.set(reply, { subject, resolve, reject, timer: setTimeout(late, timeoutMs) });
    });
  }

  /** Stops waiting for all replies, or for those to one subject. */
  giveUp(reason: string, subject?: string): void {
    for (const [reply, awaited] of this.#awaited)
      if (awaited.subject === (subject ?? awaited.subject)) this.#fail(reply, reason);
  }

  #receive(reply: Msg): void {
    const awaited = this.#take(reply.subject);
    if (reply.headers?.code !== NO_RESPONDERS) awaited?.resolve(reply);
    else awaited?.reject(new NoResponderError(`no service answers ${awaited.subject}`));
  }

  #fail(reply: string, reason: string): void {
    this.#take(reply)?.reject(new ServiceError('unavailable', reason));
  }

  #take(reply: string): Awaited | undefined {
    const awaited = this.#awaited.get(reply);
    clearTimeout(awaited?.timer);
    this.#awaited.delete(reply);
    return awaited;
  }
}
