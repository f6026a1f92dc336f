import { Catch, type LoggerService, type RpcExceptionFilter } from '@nestjs/common';
import { MessagePattern, Server, type CustomTransportStrategy } from '@nestjs/microservices';
import type { Bus, Rpc, Subscription } from '@noetl/messaging';
import { lastValueFrom, throwError, type Observable } from 'rxjs';
import type { Logger } from './logger';

/** Marks a controller's method as the answer to a subject. */
export function Answers(contract: Rpc<unknown, unknown>): MethodDecorator {
  return MessagePattern(contract.subject, { contract });
}

/** Nest's own NATS transport would round big integers, and cannot send a message above the server's limit. */
export class BusTransport extends Server implements CustomTransportStrategy {
  #subscriptions: Subscription[] = [];

  constructor(
    private readonly bus: Bus,
    private readonly queue: string,
  ) {
    super();
  }

  async listen(listening: () => void): Promise<void> {
    await this.bus.ready;
    this.#subscriptions = [...this.messageHandlers.values()].map((handler) => {
      const { contract } = handler.extras as { contract: Rpc<unknown, unknown> };
      const answer = async (request: unknown): Promise<unknown> =>
        lastValueFrom(this.transformToObservable(await handler(request)), { defaultValue: null });
      return this.bus.serve(contract, answer, { queue: this.queue });
    });
    listening();
  }

  close(): void {
    for (const subscription of this.#subscriptions) subscription.unsubscribe();
  }

  on(): never {
    throw new Error('connection events come from the bus');
  }

  unwrap<T>(): T {
    return this.bus as T;
  }
}

/** Hands errors to the bus, which knows which of them a caller may see. */
@Catch()
export class PassErrorsOn implements RpcExceptionFilter<unknown> {
  constructor(private readonly translate: (error: unknown) => unknown = (error) => error) {}

  catch(error: unknown): Observable<never> {
    return throwError(() => this.translate(error));
  }
}

/** Nest's account of its own start is only of use when debugging. */
export function nestLogger(logger: Logger): LoggerService {
  return {
    log: (message: unknown) => logger.debug(String(message)),
    warn: (message: unknown) => logger.warn(String(message)),
    error: (message: unknown) => logger.error(String(message)),
  };
}
