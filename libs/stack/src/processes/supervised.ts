import { setTimeout as sleep } from 'node:timers/promises';
import { Child, type Program, type ReadyDetails } from './child';

/** How the owner of some processes follows them, and calls off their start. */
export interface Oversight {
  readonly onLog?: (line: string) => void;
  readonly onSpawn?: (child: Child) => void;
  readonly signal?: AbortSignal;
}

export interface SupervisedProgram extends Program {
  readonly name: string;
  /** What to pass on of a line of its output; by default the line itself. */
  readonly logLine?: (line: string) => string | undefined;
  /** Runs while no earlier process of it is alive. */
  readonly beforeLaunch?: () => void;
  /** How long `start` waits for it to be ready; by default without end. */
  readonly startTimeoutMs?: number;
}

const BAD_CONFIGURATION = 2;
const START_ATTEMPTS = 6;
const FIRST_DELAY_MS = 100;
const LONGEST_DELAY_MS = 5000;
/** A process that has lived this long is not in a crash loop. */
const STABLE_MS = 10_000;

/** Keeps a program running between `start` and `stop`, which may alternate. */
export class Supervised {
  readonly #program: SupervisedProgram;
  readonly #oversight: Oversight;
  #child?: Child;
  #duty?: { readonly cancel: AbortController; readonly ready: Promise<ReadyDetails> };

  constructor(program: SupervisedProgram, oversight: Oversight = {}) {
    this.#program = program;
    this.#oversight = oversight;
  }

  get pid(): number | undefined {
    return this.#child?.pid;
  }

  signal(signal: NodeJS.Signals): void {
    this.#child?.signal(signal);
  }

  /** Resolves when it is first ready. If it fails, nothing is left running. */
  async start(): Promise<ReadyDetails> {
    this.#oversight.signal?.throwIfAborted();
    if (!this.#duty) {
      const cancel = new AbortController();
      this.#duty = { cancel, ready: this.#firstReady(cancel.signal) };
    }
    const duty = this.#duty;
    try {
      return await duty.ready;
    } catch (error) {
      if (this.#duty === duty) await this.stop();
      throw error;
    }
  }

  async stop(): Promise<void> {
    this.#duty?.cancel.abort(new Error(`${this.#program.name} was stopped before it was ready`));
    this.#duty = undefined;
    await this.#child?.stop();
  }

  #firstReady(stopped: AbortSignal): Promise<ReadyDetails> {
    const { startTimeoutMs } = this.#program;
    const calledOff = AbortSignal.any([stopped, this.#oversight.signal ?? stopped]);
    let deadline: NodeJS.Timeout | undefined;
    return new Promise<ReadyDetails>((resolve, reject) => {
      calledOff.addEventListener('abort', () => reject(calledOff.reason as Error));
      if (startTimeoutMs !== undefined) {
        const late = `was not ready within ${startTimeoutMs / 1000} s`;
        deadline = setTimeout(() => reject(this.#failure(late)), startTimeoutMs);
      }
      this.#keepRunning(stopped, resolve).catch(reject);
    }).finally(() => clearTimeout(deadline));
  }

  /** Gives up only on a program that has never been ready: one that worked once may work again. */
  async #keepRunning(stopped: AbortSignal, onReady: (details: ReadyDetails) => void): Promise<void> {
    let hasBeenReady = false;
    let crashes = 0;
    await this.#child?.ended;
    while (!stopped.aborted) {
      const launchedAt = performance.now();
      const child = this.#launch();
      void child.ready.then((details) => {
        hasBeenReady = true;
        onReady(details);
      });
      const { code, summary } = await child.ended;
      if (stopped.aborted) return;

      crashes = performance.now() - launchedAt > STABLE_MS && hasBeenReady ? 1 : crashes + 1;
      if (!hasBeenReady && (code === BAD_CONFIGURATION || crashes === START_ATTEMPTS)) {
        throw this.#failure(`${summary} while starting`);
      }
      const delayMs = Math.min(FIRST_DELAY_MS * 2 ** (crashes - 1), LONGEST_DELAY_MS);
      this.#oversight.onLog?.(`${this.#program.name} ${summary}; starting it again in ${delayMs} ms`);
      await sleep(delayMs, undefined, { signal: stopped });
    }
  }

  #launch(): Child {
    const { beforeLaunch, logLine = (line) => line } = this.#program;
    beforeLaunch?.();
    this.#child = new Child(this.#program, (line) => {
      const entry = logLine(line);
      if (entry !== undefined) this.#oversight.onLog?.(entry);
    });
    this.#oversight.onSpawn?.(this.#child);
    return this.#child;
  }

  #failure(what: string): Error {
    const output = this.#child?.lastOutput;
    return new Error(`${this.#program.name} ${what}${output ? `:\n${output}` : ''}`);
  }
}
