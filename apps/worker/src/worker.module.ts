import { Module, type DynamicModule } from '@nestjs/common';
import type { ServiceContext } from '@noetl/platform';
import { Runner } from '@noetl/runner';
import { availableKinds } from '@noetl/tool-kinds';
import { setMaxListeners } from 'node:events';
import { gatewayLink } from './gateway-link';
import { guardedKinds } from './guarded-kinds';
import { Intake } from './intake';
import { Jobs } from './jobs';
import { Owners } from './owners';
import { Performer } from './performer';
import { Programs } from './programs';
import { queuesOf } from './queues';
import { RemoteCredentials } from './remote-credentials';
import { RemoteFetches } from './remote-fetches';
import { remoteResults } from './remote-results';
import type { WorkerSettings } from './settings';
import { SharedRateWindows } from './shared-rate-windows';
import { workerToolHost } from './tool-host';
import { CONTEXT, SHUTDOWN, WorkerService } from './worker.service';

@Module({})
export class WorkerModule {
  static of(context: ServiceContext<WorkerSettings>): DynamicModule {
    const { bus, logger, settings } = context;
    const worker = settings.NOETL_WORKER_ID;
    const shutdown = new AbortController();
    setMaxListeners(0, shutdown.signal);

    const createRunner = (): Runner =>
      new Runner({
        kinds: guardedKinds(availableKinds(), settings, logger),
        host: { ...workerToolHost(process.env, settings.NOETL_ALLOWED_ENV), gateway: gatewayLink(bus) },
        results: remoteResults(bus),
        credentials: new RemoteCredentials(bus, settings.NOETL_ALLOWED_ENV, shutdown.signal),
        sharedFetches: new RemoteFetches(bus, shutdown.signal),
        rateWindows: new SharedRateWindows(bus),
        guardsHostIdentity: true,
      });

    const createIntake = (runner: Runner, jobs: Jobs): Intake =>
      new Intake({
        bus,
        logger,
        queues: queuesOf(bus, settings),
        performer: new Performer({
          owners: new Owners(bus, worker),
          logger,
          runner,
          jobs,
          largestBatch: settings.NOETL_WORKER_MAX_BATCH_SIZE,
          programs: new Programs(bus, shutdown.signal),
        }),
        slots: settings.NOETL_WORKER_MAX_INFLIGHT_COMMANDS,
      });

    return {
      module: WorkerModule,
      providers: [
        { provide: CONTEXT, useValue: context },
        { provide: SHUTDOWN, useValue: shutdown },
        { provide: Jobs, useValue: new Jobs(bus, worker) },
        { provide: Runner, useFactory: createRunner },
        { provide: Intake, useFactory: createIntake, inject: [Runner, Jobs] },
        WorkerService,
      ],
    };
  }
}
