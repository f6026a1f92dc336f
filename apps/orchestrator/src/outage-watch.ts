import type { CallHandler, ExecutionContext, NestInterceptor } from '@nestjs/common';
import { ServiceError } from '@noetl/messaging';
import { first, map, race, timer, type Observable } from 'rxjs';

const PATIENCE_MS = 2000;
const CHECK_MS = 500;

/** A pooler keeps queries waiting for minutes while Postgres is down. This refuses the requests behind them. */
export class OutageWatch implements NestInterceptor {
  constructor(private readonly reachesPostgres: () => boolean) {}

  intercept(_context: ExecutionContext, next: CallHandler): Observable<unknown> {
    const outage = timer(PATIENCE_MS, CHECK_MS).pipe(
      first(() => !this.reachesPostgres()),
      map(() => {
        throw new ServiceError('unavailable', 'Postgres does not answer');
      }),
    );
    return race(next.handle(), outage);
  }
}
