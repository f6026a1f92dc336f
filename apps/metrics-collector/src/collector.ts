import 'reflect-metadata';
import { NestFactory } from '@nestjs/core';
import type { MicroserviceOptions } from '@nestjs/microservices';
import { Database, explainOutage, migrateWhenReachable } from '@noetl/db';
import { Components, MetricQueries, Partitions, startUpkeep, type CollectorSettings } from '@noetl/metrics';
import {
  BusTransport,
  nestLogger,
  PassErrorsOn,
  postgresPool,
  type RunningService,
  type ServiceContext,
} from '@noetl/platform';
import { CollectorModule } from './collector.module';

const QUEUE = 'metrics-collectors';
/** An orchestrator may be upgraded first, which must not keep the collector from starting. */
const SCHEMA_IS_NEWER = /previously executed migration \S+ is missing/;

export async function startCollector(context: ServiceContext<CollectorSettings>): Promise<RunningService> {
  const { settings, logger, bus } = context;
  const db = new Database(postgresPool(settings));
  await migrateWhenReachable(db, logger).catch((error: unknown) => {
    if (!SCHEMA_IS_NEWER.test((error as Error).message)) throw error;
  });
  await bus.ready;

  const app = await NestFactory.createMicroservice<MicroserviceOptions>(CollectorModule.using(settings, db), {
    strategy: new BusTransport(bus, QUEUE),
    logger: nestLogger(logger),
    abortOnError: false,
  });
  app.useGlobalFilters(new PassErrorsOn(explainOutage));
  await app.listen();
  const duties = startUpkeep({
    components: app.get(Components),
    partitions: app.get(Partitions),
    queries: app.get(MetricQueries),
    settings,
    logger,
  });
  return {
    isReady: () => true,
    // The pool is left to end with the process, as the requests in hand still need it.
    stop: async () => void (await Promise.all([app.close(), ...duties.map((duty) => duty.stop())])),
  };
}
