import { NestFactory } from '@nestjs/core';
import { nestLogger, runService } from '@noetl/platform';
import { Intake } from './intake';
import { workerSettings } from './settings';
import { WorkerModule } from './worker.module';

runService({
  name: 'worker',
  settings: workerSettings,
  async start(context) {
    await context.bus.ready;
    const app = await NestFactory.createApplicationContext(WorkerModule.of(context), {
      logger: nestLogger(context.logger),
      abortOnError: false,
    });
    const intake = app.get(Intake);
    return { isReady: () => intake.hasJoined, stop: () => app.close() };
  },
});
