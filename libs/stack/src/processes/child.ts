import { spawn, type ChildProcess, type SpawnOptions } from 'node:child_process';
import { createInterface } from 'node:readline';
import { tethered } from './tether';

export interface Program {
  readonly commandLine: readonly string[];
  readonly options: Pick<SpawnOptions, 'cwd' | 'env' | 'uid' | 'gid'>;
  /** What it prints when it is ready. Without this it is a Node script that sends `{ready: true}`. */
  readonly readyText?: string;
  readonly stopSignal: NodeJS.Signals;
  /** How long it may take to stop before it is killed. */
  readonly graceMs: number;
}

export interface Ending {
  readonly code: number | null;
  /** Such as "exited with code 1". */
  readonly summary: string;
}

/** What a script sent along with `ready`. */
export type ReadyDetails = Readonly<Record<string, unknown>>;

const KEPT_LINES = 20;
/** Its own children may hold its output open after it has gone. */
const LAST_OUTPUT_MS = 250;

/** One run of a program: in its own process group, out of reach of Ctrl-C, and never outliving this process. */
export class Child {
  /** Stays pending if it ends first. */
  readonly ready: Promise<ReadyDetails>;
  readonly ended: Promise<Ending>;
  readonly #program: Program;
  readonly #process: ChildProcess;
  readonly #lastLines: string[] = [];

  constructor(program: Program, onLine?: (line: string) => void) {
    const { commandLine, options, readyText, stopSignal } = program;
    this.#program = program;
    this.#process = spawn('/bin/sh', tethered(commandLine, stopSignal), {
      ...options,
      detached: true,
      stdio: ['pipe', 'pipe', 'pipe', readyText === undefined ? 'ipc' : 'ignore'],
    });
    this.ended = this.#ending();
    this.ready = new Promise((resolve) => {
      this.#process.on('message', (message: ReadyDetails | null) => {
        if (message?.['ready'] === true) resolve(message);
      });
      this.#readLines((line) => {
        if (this.#lastLines.push(line) > KEPT_LINES) this.#lastLines.shift();
        onLine?.(line);
        if (readyText !== undefined && line.includes(readyText)) resolve({});
      });
    });
  }

  /** Nothing once it has ended, as the number may then be someone else's. */
  get pid(): number | undefined {
    const { pid, exitCode, signalCode } = this.#process;
    return exitCode === null && signalCode === null ? pid : undefined;
  }

  get lastOutput(): string {
    return this.#lastLines.join('\n');
  }

  signal(signal: NodeJS.Signals): void {
    if (this.pid !== undefined) this.#process.kill(signal);
  }

  async stop(): Promise<void> {
    this.signal(this.#program.stopSignal);
    // A frozen process handles no signal until it runs again.
    this.signal('SIGCONT');
    const escalation = setTimeout(() => this.signal('SIGKILL'), this.#program.graceMs);
    await this.ended;
    clearTimeout(escalation);
  }

  #readLines(onLine: (line: string) => void): void {
    for (const input of [this.#process.stdout, this.#process.stderr]) {
      if (input) createInterface({ input }).on('line', onLine);
    }
  }

  #ending(): Promise<Ending> {
    return new Promise((resolve) => {
      this.#process.on('error', ({ message }) => resolve({ code: null, summary: `failed (${message})` }));
      this.#process.once('exit', (code, signal) => {
        const finish = (): void => {
          clearTimeout(patience);
          this.#process.stdout?.destroy();
          this.#process.stderr?.destroy();
          resolve({ code, summary: signal ? `was killed by ${signal}` : `exited with code ${code}` });
        };
        const patience = setTimeout(finish, LAST_OUTPUT_MS);
        this.#process.once('close', finish);
      });
    });
  }
}
