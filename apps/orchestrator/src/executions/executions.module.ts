import {
  Inject,
  Module,
  type OnApplicationBootstrap,
  type OnApplicationShutdown,
  type OnModuleDestroy,
} from '@nestjs/common';
import { Database } from '@noetl/db';
import { Bus, CommandQueue } from '@noetl/messaging';
import { Catalog, ExecutionQueries, Executions } from '@noetl/orchestration';
import { Logger } from '@noetl/platform';
import { CatalogModule } from '../catalog/catalog.module';
import { SETTINGS, type Settings } from '../settings';
import { openDatabase } from '../system-database';
import { ExecutionsController } from './executions.controller';

/** Leases and commits have a pool to themselves, so that a crowd of readers cannot hold them up. */
const OWNER_DATABASE = Symbol('owner database');

@Module({
  imports: [CatalogModule],
  controllers: [ExecutionsController],
  providers: [
    { provide: OWNER_DATABASE, inject: [SETTINGS], useFactory: openDatabase },
    {
      provide: Executions,
      inject: [OWNER_DATABASE, Bus, Logger, Catalog, SETTINGS],
      useFactory: (db: Database, bus: Bus, logger: Logger, playbooks: Catalog, settings: Settings) => {
        const queue = new CommandQueue(bus, { stream: settings.NATS_STREAM, subject: settings.NATS_SUBJECT });
        return new Executions({ db, bus, logger, playbooks, queue, settings });
      },
    },
    {
      provide: ExecutionQueries,
      inject: [Database, Executions],
      useFactory: (db: Database, { reader }: Executions) => new ExecutionQueries(db, reader),
    },
  ],
})
export class ExecutionsModule implements OnApplicationBootstrap, OnModuleDestroy, OnApplicationShutdown {
  constructor(
    @Inject(Executions) private readonly executions: Executions,
    @Inject(OWNER_DATABASE) private readonly db: Database,
  ) {}

  onApplicationBootstrap(): Promise<void> {
    return this.executions.start();
  }

  onModuleDestroy(): Promise<void> {
    return this.executions.stop();
  }

  onApplicationShutdown(): Promise<void> {
    return this.db.close();
  }
}
