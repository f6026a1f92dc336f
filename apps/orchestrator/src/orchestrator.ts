import 'reflect-metadata';
import { NestFactory } from '@nestjs/core';
import type { MicroserviceOptions } from '@nestjs/microservices';
import { explainOutage, migrateWhenReachable } from '@noetl/db';
import { Executions } from '@noetl/orchestration';
import {
  BusTransport,
  nestLogger,
  PassErrorsOn,
  type RunningService,
  type ServiceContext,
} from '@noetl/platform';
import { OrchestratorModule } from './orchestrator.module';
import { OutageWatch } from './outage-watch';
import type { Settings } from './settings';
import { openDatabase } from './system-database';

const QUEUE = 'orchestrators';

export async function startOrchestrator(context: ServiceContext<Settings>): Promise<RunningService> {
  const { settings, logger, bus } = context;
  const db = openDatabase(settings);
  await migrateWhenReachable(db, logger);
  await bus.ready;

  const app = await NestFactory.createMicroservice<MicroserviceOptions>(
    OrchestratorModule.using(context, db),
    {
      strategy: new BusTransport(bus, QUEUE),
      logger: nestLogger(logger),
      abortOnError: false,
    },
  );
  const executions = app.get(Executions);
  app.useGlobalInterceptors(new OutageWatch(() => executions.reachesPostgres));
  app.useGlobalFilters(new PassErrorsOn(explainOutage));
  await app.listen();
  return { isReady: () => executions.isReady, stop: () => app.close() };
}
