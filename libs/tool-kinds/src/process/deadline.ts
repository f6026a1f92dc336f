import { ToolError, type ToolCall } from '@noetl/runner';

/** A longer delay would overflow Node's timers, which then fire at once. */
const MAX_DELAY_MS = 2 ** 31 - 1;

/** Ends the waiting for a call's work when its `timeout` passes or the call is cancelled. */
export class Deadline {
  readonly #signal: AbortSignal;
  readonly #timer: NodeJS.Timeout;
  #ended?: Error;
  #interrupt?: (reason: Error) => void;

  constructor({ input: { timeout }, signal }: ToolCall, timedOut: (seconds: number) => ToolError) {
    if (typeof timeout !== 'number' || !(timeout > 0)) {
      throw new ToolError('timeout must be a number of seconds above 0', { kind: 'schema' });
    }
    signal.throwIfAborted();
    this.#signal = signal;
    this.#timer = setTimeout(() => this.#end(timedOut(timeout)), Math.min(timeout * 1000, MAX_DELAY_MS));
    signal.addEventListener('abort', this.#onAbort);
  }

  /** Settles as the work does, unless the deadline comes first. Stopping the work is left to the caller. */
  guard<T>(start: () => Promise<T>): Promise<T> {
    if (this.#ended) return Promise.reject(this.#ended);
    return new Promise((resolve, reject) => {
      this.#interrupt = reject;
      start().then(resolve, reject);
    });
  }

  clear(): void {
    clearTimeout(this.#timer);
    this.#signal.removeEventListener('abort', this.#onAbort);
  }

  readonly #onAbort = (): void => this.#end(this.#signal.reason as Error);

  #end(reason: Error): void {
    this.#ended ??= reason;
    this.#interrupt?.(reason);
  }
}
