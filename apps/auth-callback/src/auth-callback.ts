import 'reflect-metadata';
import { NestFactory } from '@nestjs/core';
import type { MicroserviceOptions } from '@nestjs/microservices';
import { Bootstrap, Sessions, type AuthSettings } from '@noetl/auth';
import { Database, explainOutage } from '@noetl/db';
import { isUnavailable, ServiceError } from '@noetl/messaging';
import {
  BusTransport,
  Duty,
  nestLogger,
  PassErrorsOn,
  postgresPool,
  type Logger,
  type RunningService,
  type ServiceContext,
} from '@noetl/platform';
import { setTimeout as sleep } from 'node:timers/promises';
import { AuthCallbackModule } from './auth-callback.module';

const QUEUE = 'auth-callbacks';
const FIRST_RETRY_MS = 100;
const LONGEST_RETRY_MS = 5000;
/** Postgres's code for a schema that does not exist. */
const NO_SCHEMA = '3F000';

export async function startAuthCallback(context: ServiceContext<AuthSettings>): Promise<RunningService> {
  const { settings, logger, bus } = context;
  if (!settings.provider)
    logger.info('no identity provider is configured, so only the local admin can sign in');
  const db = new Database(postgresPool(settings));
  await bus.ready;

  const app = await NestFactory.createMicroservice<MicroserviceOptions>(
    AuthCallbackModule.using(context, db),
    {
      strategy: new BusTransport(bus, QUEUE),
      logger: nestLogger(logger),
      abortOnError: false,
    },
  );
  app.useGlobalFilters(new PassErrorsOn(explain));
  if (settings.NOETL_AUTH_BOOTSTRAP) await bootstrapWhenPossible(app.get(Bootstrap), logger);
  await app.listen();

  const sweep = new Duty(
    settings.NOETL_SESSION_SWEEP_SECONDS * 1000,
    () => app.get(Sessions).deleteExpired(),
    (error) => logger.warn('expired sessions could not be deleted', { error: explain(error) }),
  );
  return {
    isReady: () => true,
    stop: async () => {
      await Promise.all([sweep.stop(), app.close()]);
      // The requests in hand still need the pool.
      await bus.close();
      await db.close();
    },
  };
}

/** It needs Postgres, an orchestrator and a worker, any of which may still be starting. */
async function bootstrapWhenPossible(bootstrap: Bootstrap, logger: Logger): Promise<void> {
  for (let pause = FIRST_RETRY_MS; ; pause = Math.min(pause * 1.5, LONGEST_RETRY_MS)) {
    try {
      return logger.debug('bootstrapped', await bootstrap.run());
    } catch (error) {
      if (!isUnavailable(explain(error))) throw error;
      if (pause === LONGEST_RETRY_MS)
        logger.warn('waiting to bootstrap', { reason: (error as Error).message });
      await sleep(pause);
    }
  }
}

function explain(error: unknown): unknown {
  const isUnprovisioned = (error as NodeJS.ErrnoException).code === NO_SCHEMA;
  return isUnprovisioned
    ? new ServiceError('unavailable', 'the auth schema has not been bootstrapped')
    : explainOutage(error);
}
