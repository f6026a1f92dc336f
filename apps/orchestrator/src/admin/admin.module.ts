import {
  Inject,
  Module,
  type OnApplicationBootstrap,
  type OnApplicationShutdown,
  type OnModuleDestroy,
} from '@nestjs/common';
import { Database } from '@noetl/db';
import { Credentials, Retention, SqlConsole } from '@noetl/orchestration';
import { Logger } from '@noetl/platform';
import { CredentialsModule } from '../credentials/credentials.module';
import { SETTINGS, type Settings } from '../settings';
import { systemCredential } from '../system-database';
import { DatabaseController } from './database.controller';

@Module({
  imports: [CredentialsModule],
  controllers: [DatabaseController],
  providers: [
    {
      provide: SqlConsole,
      inject: [Credentials, SETTINGS],
      useFactory: (credentials: Credentials, settings: Settings) =>
        SqlConsole.open({ system: systemCredential(settings), credentials, settings }),
    },
    {
      provide: Retention,
      inject: [Database, SETTINGS, Logger],
      useFactory: (db: Database, settings: Settings, logger: Logger) => new Retention(db, settings, logger),
    },
  ],
})
export class AdminModule implements OnApplicationBootstrap, OnModuleDestroy, OnApplicationShutdown {
  constructor(
    @Inject(SqlConsole) private readonly sql: SqlConsole,
    @Inject(Retention) private readonly retention: Retention,
  ) {}

  onApplicationBootstrap(): void {
    this.retention.start();
  }

  onModuleDestroy(): Promise<void> {
    return this.retention.stop();
  }

  onApplicationShutdown(): Promise<void> {
    return this.sql.close();
  }
}
