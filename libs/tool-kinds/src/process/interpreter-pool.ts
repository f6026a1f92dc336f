import { availableParallelism } from 'node:os';
import { ToolError } from '@noetl/runner';
import type { InterpreterProcess } from './interpreter-process';

const IDLE_MS = 60_000;
/** Starting is bound by the CPU, so starting more at once would only delay the first. */
const MAX_STARTING = availableParallelism();

/** Calls share an interpreter only if they agree on the key. */
export interface Demand {
  readonly key: string;
  readonly launch: () => Promise<InterpreterProcess>;
}

interface Waiter extends Demand {
  readonly resolve: (interpreter: InterpreterProcess) => void;
  readonly reject: (error: unknown) => void;
}

interface Idle {
  readonly key: string;
  readonly interpreter: InterpreterProcess;
  readonly since: number;
}

/** Warm interpreters, started on demand up to a bound. Calls are served in order, by whichever is free first. */
export class InterpreterPool {
  readonly #members = new Set<InterpreterProcess>();
  readonly #waiters = new Set<Waiter>();
  /** The key of each interpreter that is on its way. */
  readonly #starting: string[] = [];
  /** Work that `close` must wait for. */
  readonly #background = new Set<Promise<void>>();
  readonly #sweeper = setInterval(() => this.#retireIdleSince(Date.now() - IDLE_MS), IDLE_MS).unref();
  /** The one that has been idle longest comes first. */
  readonly #idle: Idle[] = [];
  #busy = 0;
  #closed = false;

  constructor(private readonly maxSize: number) {}

  acquire(demand: Demand, signal: AbortSignal): Promise<InterpreterProcess> {
    signal.throwIfAborted();
    if (this.#closed) throw closedError();
    const free = this.#takeIdle(demand.key);
    return free ? Promise.resolve(free) : this.#wait(demand, signal);
  }

  /** Takes back an interpreter. One that has been stopped makes room for a new one. */
  release(interpreter: InterpreterProcess, key: string): void {
    this.#busy--;
    this.#shelve(interpreter, key);
    this.#serveWaiters();
  }

  async close(): Promise<void> {
    this.#closed = true;
    clearInterval(this.#sweeper);
    for (const waiter of this.#waiters) waiter.reject(closedError());
    this.#waiters.clear();
    for (const interpreter of this.#members) this.#retire(interpreter);
    while (this.#background.size > 0) await Promise.all(this.#background);
  }

  #wait(demand: Demand, signal: AbortSignal): Promise<InterpreterProcess> {
    let onAbort: () => void;
    return new Promise<InterpreterProcess>((resolve, reject) => {
      const waiter = { ...demand, resolve, reject };
      onAbort = () => {
        this.#waiters.delete(waiter);
        reject(signal.reason as Error);
      };
      signal.addEventListener('abort', onAbort);
      this.#waiters.add(waiter);
      this.#serveWaiters();
    }).finally(() => signal.removeEventListener('abort', onAbort));
  }

  #serveWaiters(): void {
    const unclaimed = [...this.#starting];
    for (const waiter of this.#waiters) {
      const free = this.#takeIdle(waiter.key);
      if (free) {
        this.#waiters.delete(waiter);
        waiter.resolve(free);
      } else if (unclaimed.includes(waiter.key)) {
        unclaimed.splice(unclaimed.indexOf(waiter.key), 1);
      } else if (this.#starting.length < MAX_STARTING && this.#makeRoom()) {
        this.#track(this.#start(waiter));
      } else if (this.#idle.length === 0) {
        return;
      }
    }
  }

  #takeIdle(key: string): InterpreterProcess | undefined {
    const index = this.#idle.findLastIndex((idle) => idle.key === key && idle.interpreter.alive);
    if (index === -1) return undefined;
    this.#busy++;
    return this.#idle.splice(index, 1)[0]?.interpreter;
  }

  #makeRoom(): boolean {
    if (this.#busy + this.#idle.length + this.#starting.length < this.maxSize) return true;
    const oldest = this.#idle.shift();
    if (oldest) this.#retire(oldest.interpreter);
    return oldest !== undefined;
  }

  async #start({ key, launch }: Demand): Promise<void> {
    this.#starting.push(key);
    let interpreter: InterpreterProcess | undefined;
    try {
      interpreter = await launch();
      this.#members.add(interpreter);
      await interpreter.ready;
      this.#shelve(interpreter, key);
    } catch (error) {
      if (interpreter) this.#retire(interpreter);
      this.#failFirstWaiter(key, error);
    }
    this.#starting.splice(this.#starting.indexOf(key), 1);
    this.#serveWaiters();
  }

  #failFirstWaiter(key: string, error: unknown): void {
    const waiter = [...this.#waiters].find((candidate) => candidate.key === key);
    if (!waiter) return;
    this.#waiters.delete(waiter);
    waiter.reject(error);
  }

  #shelve(interpreter: InterpreterProcess, key: string): void {
    if (interpreter.alive && !this.#closed) this.#idle.push({ key, interpreter, since: Date.now() });
    else this.#retire(interpreter);
  }

  #retireIdleSince(time: number): void {
    const expired = this.#idle.filter(({ since }) => since <= time);
    for (const { interpreter } of this.#idle.splice(0, expired.length)) this.#retire(interpreter);
  }

  #retire(interpreter: InterpreterProcess): void {
    this.#members.delete(interpreter);
    this.#track(interpreter.stop());
  }

  #track(work: Promise<void>): void {
    this.#background.add(work);
    void work.then(() => this.#background.delete(work));
  }
}

function closedError(): ToolError {
  return new ToolError('The interpreters have been shut down');
}
