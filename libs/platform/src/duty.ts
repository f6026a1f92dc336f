import { setTimeout as sleep } from 'node:timers/promises';

/** A background duty: one pass at a time, with a pause between passes that can be cut short. */
export class Duty {
  readonly #finished: Promise<void>;
  #pause = new AbortController();
  #isStopped = false;

  constructor(intervalMs: number, pass: () => void | Promise<void>, onError: (error: unknown) => void) {
    this.#finished = this.#run(intervalMs, pass, onError);
  }

  /** Has the next pass start as soon as it can. */
  hurry(): void {
    this.#pause.abort();
  }

  stop(): Promise<void> {
    this.#isStopped = true;
    this.hurry();
    return this.#finished;
  }

  async #run(
    intervalMs: number,
    pass: () => void | Promise<void>,
    onError: (error: unknown) => void,
  ): Promise<void> {
    while (!this.#isStopped) {
      this.#pause = new AbortController();
      try {
        await pass();
      } catch (error) {
        onError(error);
      }
      await sleep(intervalMs, undefined, { signal: this.#pause.signal }).catch(() => undefined);
    }
  }
}
