import { Expiry, type Database } from '@noetl/db';
import { Duty, type Logger } from '@noetl/platform';
import { z } from 'zod';

export const retentionSettings = z.object({
  NOETL_RETENTION_DAYS: z.coerce
    .number({ error: 'must be a number of days up to 36500, or 0 to keep all' })
    .nonnegative()
    .max(36_500)
    .default(0),
});

const SECONDS_PER_DAY = 86_400;
const PAUSE_SECONDS = { least: 1, most: 60 };

/** Deletes the executions that ended longer ago than the setting allows. Every replica may run it. */
export class Retention {
  readonly #expiry: Expiry;
  readonly #seconds: number;
  #duty?: Duty;
  #isStopped = false;

  constructor(
    db: Database,
    settings: z.infer<typeof retentionSettings>,
    private readonly logger: Pick<Logger, 'info' | 'warn'>,
  ) {
    this.#expiry = new Expiry(db);
    this.#seconds = settings.NOETL_RETENTION_DAYS * SECONDS_PER_DAY;
  }

  start(): void {
    if (this.#seconds === 0) return;
    const pause = Math.min(Math.max(this.#seconds, PAUSE_SECONDS.least), PAUSE_SECONDS.most);
    this.#duty = new Duty(
      pause * 1000,
      () => this.sweep(),
      (error) => this.logger.warn('could not delete old executions', { error }),
    );
  }

  async stop(): Promise<void> {
    this.#isStopped = true;
    await this.#duty?.stop();
  }

  /** Goes on, a batch at a time, until nothing is due. */
  async sweep(): Promise<void> {
    if (this.#seconds === 0) return;
    let executions = 0;
    while (!this.#isStopped) {
      if ((await this.#expiry.purge()) > 0) continue;
      const discarded = await this.#expiry.discard(this.#seconds);
      if (discarded === 0) break;
      executions += discarded;
    }
    if (executions > 0) this.logger.info('deleted old executions', { executions });
  }
}
