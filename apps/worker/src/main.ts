import { NestFactory } from '@nestjs/core';
import { nestLogger, runService } from '@noetl/platform';
import { setFlagsFromString } from 'node:v8';
import { Intake } from './intake';
import { workerSettings } from './settings';
import { WorkerModule } from './worker.module';

// With memory to spare, V8 lets garbage grow to four times the live heap, and a worker's is mostly large responses.
setFlagsFromString('--heap-growing-percent=60');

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
