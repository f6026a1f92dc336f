import { Module, type DynamicModule } from '@nestjs/common';
import {
  ApiTokens,
  AuditLog,
  Bootstrap,
  Logins,
  PlaybookRuns,
  Provider,
  Sessions,
  StreamRequests,
  type AuthSettings,
} from '@noetl/auth';
import type { Database } from '@noetl/db';
import type { ServiceContext } from '@noetl/platform';
import { join } from 'node:path';
import { AdminController } from './admin.controller';
import { LoginsController } from './logins.controller';
import { RequestsController } from './requests.controller';
import { SessionsController } from './sessions.controller';

/** The build puts the system playbooks beside the bundle. */
const PLAYBOOKS = join(__dirname, 'automation');

@Module({ controllers: [LoginsController, SessionsController, RequestsController, AdminController] })
export class AuthCallbackModule {
  static using({ settings, logger, bus }: ServiceContext<AuthSettings>, db: Database): DynamicModule {
    const provider = settings.provider && new Provider(settings.provider, logger);
    const runs = new PlaybookRuns(bus, settings.AUTH_PLAYBOOK_TIMEOUT_SECS, logger);
    const audit = new AuditLog(db);
    const sessions = new Sessions(bus, db, runs, audit, settings);
    const services = [
      bus,
      audit,
      sessions,
      new Logins(bus, sessions, audit, provider),
      new ApiTokens(db, sessions, audit, settings),
      new StreamRequests(bus),
      new Bootstrap(bus, db, runs, settings, PLAYBOOKS),
    ];
    const providers = services.map((service) => ({ provide: service.constructor, useValue: service }));
    return { module: AuthCallbackModule, providers };
  }
}
