import { Semaphore, ToolError, type Tool, type ToolCall, type ToolKind } from '@noetl/runner';
import type { Logger } from '@noetl/platform';
import type { Value } from '@noetl/template';
import { setTimeout as sleep } from 'node:timers/promises';
import type { WorkerSettings } from './settings';

/** The kinds as this worker offers them: only those that are allowed, and the database-heavy ones throttled. */
export function guardedKinds(
  kinds: readonly ToolKind[],
  settings: WorkerSettings,
  logger: Logger,
): ToolKind[] {
  const throttle = new DatabaseThrottle(settings, logger);
  return kinds.map((kind) => {
    const { spec } = kind;
    if (settings.NOETL_WORKER_ALLOWED_KINDS?.includes(spec.name) === false) {
      const reason = `this worker may not run ${spec.name} tasks (NOETL_WORKER_ALLOWED_KINDS)`;
      return { spec, open: () => Promise.reject(new ToolError(reason, { code: 'KIND_NOT_ALLOWED' })) };
    }
    return spec.databaseHeavy ? { spec, open: async (host) => throttle.around(await kind.open(host)) } : kind;
  });
}

/** It counts calls rather than commands, so that a pipeline holds no database slot while it waits for an API. */
class DatabaseThrottle {
  readonly #slots: Semaphore;

  constructor(
    private readonly settings: WorkerSettings,
    private readonly logger: Logger,
  ) {
    this.#slots = new Semaphore(settings.NOETL_WORKER_MAX_INFLIGHT_DB_COMMANDS);
  }

  around(tool: Tool): Tool {
    return {
      run: (call) => this.#run(tool, call),
      turnPage: tool.turnPage?.bind(tool),
      release: tool.release?.bind(tool),
      close: () => tool.close(),
    };
  }

  async #run(tool: Tool, call: ToolCall): Promise<Value> {
    const {
      NOETL_WORKER_POSTGRES_POOL_WAITING_THRESHOLD: threshold,
      NOETL_WORKER_THROTTLE_POLL_INTERVAL_SECONDS: pause,
    } = this.settings;
    await this.#slots.acquire(call.signal);
    try {
      while ((tool.waiting?.() ?? 0) > threshold) {
        this.logger.debug('THROTTLE: waiting for room in the Postgres pool', {
          execution_id: call.executionId,
          step: call.step,
        });
        await sleep(pause * 1000, undefined, { signal: call.signal });
      }
      return await tool.run(call);
    } finally {
      this.#slots.release();
    }
  }
}
