import { isPoolName } from '@noetl/dsl';
import { commonSettings, dispatchSettings, setting } from '@noetl/platform';
import { availableSpecs } from '@noetl/tool-kinds';
import { randomBytes } from 'node:crypto';
import { hostname } from 'node:os';
import type { z } from 'zod';

export const workerSettings = commonSettings
  .extend(dispatchSettings.shape)
  .extend({
    NATS_CONSUMER: setting.text.default('noetl_worker_pool'),
    NOETL_WORKER_ID: setting.text.default(() => `${hostname()}-${randomBytes(4).toString('hex')}`),
    NOETL_WORKER_POOL_NAME: setting.text.optional(),
    NOETL_WORKER_LABELS: setting.list.default([]),
    NOETL_WORKER_POOLS_ONLY: setting.flag.default(false),
    NOETL_WORKER_HEARTBEAT_INTERVAL: setting.seconds.max(30, 'must be at most 30 seconds').default(15),
    NOETL_WORKER_ALLOWED_KINDS: setting.list.optional(),

    NOETL_WORKER_NATS_FETCH_TIMEOUT_SECONDS: setting.seconds.min(1, 'must be at least 1 second').default(30),
    NOETL_WORKER_NATS_FETCH_HEARTBEAT_SECONDS: setting.seconds.default(5),
    NOETL_WORKER_NATS_MAX_ACK_PENDING: setting.count.default(64),
    NOETL_WORKER_NATS_ACK_WAIT_SECONDS: setting.seconds.default(30),
    NOETL_WORKER_MAX_INFLIGHT_COMMANDS: setting.count.default(8),
    NOETL_WORKER_MAX_INFLIGHT_DB_COMMANDS: setting.count.default(4),
    NOETL_WORKER_MAX_BATCH_SIZE: setting.count.default(16),
    NOETL_WORKER_THROTTLE_POLL_INTERVAL_SECONDS: setting.seconds.default(0.2),
    NOETL_WORKER_POSTGRES_POOL_WAITING_THRESHOLD: setting.countOrZero.default(2),

    // The postgres kind reads these for itself. Here a bad one stops the start, and not some later task.
    NOETL_POSTGRES_POOL_MIN_SIZE: setting.countOrZero.optional(),
    NOETL_POSTGRES_POOL_MAX_SIZE: setting.count.optional(),
    NOETL_POSTGRES_POOL_MAX_WAITING: setting.countOrZero.optional(),
    NOETL_POSTGRES_POOL_TIMEOUT_SECONDS: setting.seconds.optional(),
    NOETL_POSTGRES_USE_POOL_DEFAULT: setting.flag.optional(),
  })
  .refine(
    (settings) =>
      settings.NOETL_WORKER_NATS_FETCH_HEARTBEAT_SECONDS * 2 <=
      settings.NOETL_WORKER_NATS_FETCH_TIMEOUT_SECONDS,
    {
      path: ['NOETL_WORKER_NATS_FETCH_HEARTBEAT_SECONDS'],
      message: 'must be at most half of NOETL_WORKER_NATS_FETCH_TIMEOUT_SECONDS',
    },
  )
  .refine((settings) => !settings.NOETL_WORKER_POOLS_ONLY || settings.NOETL_WORKER_LABELS.some(isPoolName), {
    path: ['NOETL_WORKER_POOLS_ONLY'],
    message: 'needs the name of a pool in NOETL_WORKER_LABELS',
  })
  // This loads the plugins, so a bad one stops the start too.
  .refine(({ NOETL_WORKER_ALLOWED_KINDS: allowed = [] }) => isSubset(allowed, kindNames()), {
    path: ['NOETL_WORKER_ALLOWED_KINDS'],
    error: () => `must list some of ${kindNames().join(', ')}`,
    // Also when other variables are wrong, so that all faults are named at once.
    when: () => true,
  });

function kindNames(): string[] {
  return availableSpecs().map(({ name }) => name);
}

function isSubset(some: readonly string[], all: readonly string[]): boolean {
  return some.every((name) => all.includes(name));
}

export type WorkerSettings = z.infer<typeof workerSettings>;
