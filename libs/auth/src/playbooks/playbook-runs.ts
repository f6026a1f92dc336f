import {
  awaitedCallback,
  isUnavailable,
  OwnerClient,
  ServiceError,
  type Bus,
  type Callback,
  type CallbackFate,
} from '@noetl/messaging';
import type { Logger } from '@noetl/platform';
import { isMap, type Value, type ValueMap } from '@noetl/template';
import { setTimeout as sleep } from 'node:timers/promises';
import { newSecret, sha256 } from '../secrets';

/** The ids of the requests that this service makes itself, as against those of the gateway's clients. */
export const OWN_REQUEST_ID = /^auth-[\da-f]{32}$/;

const POLL_MS = 200;

/** Runs the system playbooks, and waits for what they say. */
export class PlaybookRuns {
  readonly #owners: OwnerClient;

  constructor(
    private readonly bus: Bus,
    private readonly timeoutSeconds: number,
    private readonly logger: Logger,
  ) {
    this.#owners = new OwnerClient(bus);
  }

  /**
   * The data of the run's callback, or its result if it ends without one.
   * Those who ask on the same `occasion`, on whichever replica, share one run.
   */
  async ask<Answer extends object>(
    path: string,
    payload: ValueMap,
    occasion?: string,
  ): Promise<Partial<Answer>> {
    const request_id = `auth-${occasion === undefined ? newSecret() : sha256(occasion).slice(0, 32)}`;
    const idempotency_key = occasion && request_id;
    const started = this.#owners.start({ path, payload: { ...payload, request_id }, idempotency_key });

    const waiting = new AbortController();
    let callback: Callback | undefined;
    const listener = this.bus.serve(awaitedCallback(request_id), async (arrived): Promise<CallbackFate> => {
      if (arrived.execution_id !== (await started).execution_id || callback) return 'unknown';
      callback = arrived;
      waiting.abort();
      return 'delivered';
    });
    try {
      const result = await this.#resultOf(path, (await started).execution_id, waiting.signal);
      const answer = callback ? callback.data : result;
      return isMap(answer) ? (answer as Partial<Answer>) : {};
    } catch (error) {
      const isMissing = error instanceof ServiceError && error.kind === 'not_found';
      throw isMissing
        ? new ServiceError('unavailable', `the system playbook ${path} is not registered`)
        : error;
    } finally {
      listener.unsubscribe();
    }
  }

  /** Undefined if the wait is called off first. */
  async #resultOf(path: string, execution_id: string, signal: AbortSignal): Promise<Value | undefined> {
    const deadline = performance.now() + this.timeoutSeconds * 1000;
    while (performance.now() < deadline) {
      await sleep(POLL_MS, undefined, { signal }).catch(() => undefined);
      if (signal.aborted) return undefined;
      const run = await this.#owners.summary(execution_id).catch((error: unknown) => {
        if (!isUnavailable(error)) throw error;
      });
      if (!run || run.status === 'RUNNING') continue;
      if (run.status === 'COMPLETED') return run.result;
      // The cause may name hosts and tables, and the caller may be anyone.
      this.logger.error('a system playbook failed', { path, execution_id, reason: run.error?.message });
      throw new ServiceError('unavailable', `${path} failed in execution ${execution_id}`);
    }
    throw new ServiceError('unavailable', `${path} did not answer within ${this.timeoutSeconds} seconds`);
  }
}
