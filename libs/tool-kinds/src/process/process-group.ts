import { spawn, type ChildProcess } from 'node:child_process';
import { closeSync } from 'node:fs';
import { Socket } from 'node:net';
import { setImmediate } from 'node:timers/promises';
import { within } from '@noetl/runner';
import type { Pipe, PipeStock } from './pipe-stock';

/** How long a group has to clean up between SIGTERM and SIGKILL. */
const TERMINATION_GRACE_MS = 2000;
/** How long output may trail the leader's exit before its writers count as background processes. */
const TRAILING_OUTPUT_MS = 100;

export const OUTPUT_STREAMS = ['stdout', 'stderr'] as const;
export type OutputStream = (typeof OUTPUT_STREAMS)[number];

export interface Launch {
  readonly command: string;
  readonly args: readonly string[];
  readonly cwd: string;
  readonly env: Readonly<Record<string, string | undefined>>;
  /** How many two-way sockets the child gets, from descriptor 3 on. */
  readonly channels?: number;
}

export type Exit = { readonly code: number } | { readonly signal: NodeJS.Signals };

/** A child with no stdin that leads its own process group, so that it can be stopped with all it started. */
export class ProcessGroup {
  readonly stdout: Socket;
  readonly stderr: Socket;
  readonly channels: readonly Socket[];
  /** Settles once the leader has ended and its output has been read. */
  readonly finished: Promise<Exit>;
  readonly #leader: ChildProcess;
  readonly #outputClosed: Promise<unknown>;
  #stopped?: Promise<void>;

  /** Rejects with the system's error, such as `ENOENT`, if the command cannot start. */
  static async start(
    { command, args, cwd, env, channels = 0 }: Launch,
    stock: PipeStock,
  ): Promise<ProcessGroup> {
    const pipes = OUTPUT_STREAMS.map(() => stock.take());
    try {
      const stdio = [
        ...pipes.map((pipe) => pipe?.writeFd ?? 'pipe'),
        ...Array<'pipe'>(channels).fill('pipe'),
      ];
      const leader = spawn(command, args, { cwd, env, detached: true, stdio: ['ignore', ...stdio] });
      await new Promise((resolve, reject) => leader.once('spawn', resolve).once('error', reject));
      return new ProcessGroup(leader, pipes);
    } catch (error) {
      for (const pipe of pipes) if (pipe) closeSync(pipe.readFd);
      throw error;
    } finally {
      for (const pipe of pipes) if (pipe) closeSync(pipe.writeFd);
    }
  }

  private constructor(leader: ChildProcess, [stdout, stderr]: readonly (Pipe | undefined)[]) {
    this.#leader = leader;
    this.stdout = stdout ? readEnd(stdout) : (leader.stdout as Socket);
    this.stderr = stderr ? readEnd(stderr) : (leader.stderr as Socket);
    this.channels = leader.stdio.slice(3) as Socket[];
    for (const socket of [this.stdout, this.stderr, ...this.channels]) {
      // A socket breaks when the child dies, which `finished` reports better.
      socket.on('error', () => undefined).unref();
    }
    this.#outputClosed = Promise.all(
      OUTPUT_STREAMS.map((name) => new Promise((resolve) => this[name].once('close', resolve))),
    );
    this.finished = this.#awaitExit();
  }

  get id(): number {
    return this.#leader.pid as number;
  }

  /** Lets this process end while the child is still there. */
  unref(): void {
    this.#leader.unref();
  }

  /** Asks the whole group to end, and kills what is left of it. */
  stop(): Promise<void> {
    return (this.#stopped ??= this.#terminate());
  }

  async #terminate(): Promise<void> {
    this.#leader.ref();
    this.#signal('SIGTERM');
    await within(TERMINATION_GRACE_MS, Promise.all([this.finished, this.#outputClosed]));
    this.#signal('SIGKILL');
    await this.finished;
    for (const channel of this.channels) channel.destroy();
  }

  async #awaitExit(): Promise<Exit> {
    const exit = await new Promise<Exit>((resolve) => {
      this.#leader.once('exit', (code, signal) => resolve(signal ? { signal } : { code: code ?? 0 }));
    });
    await within(TRAILING_OUTPUT_MS, this.#outputClosed);
    // On a busy event loop the timer can come before the last read.
    await setImmediate();
    return exit;
  }

  #signal(signal: NodeJS.Signals): void {
    try {
      process.kill(-this.id, signal);
    } catch {
      // Every member has ended already.
    }
  }
}

export function describeExit(exit: Exit): string {
  return 'signal' in exit ? `was killed by ${exit.signal}` : `exited with code ${exit.code}`;
}

export function describeStartFailure(error: unknown): string {
  const { code = 'unknown error' } = error as NodeJS.ErrnoException;
  const reasons: Record<string, string> = {
    ENOENT: 'it was not found',
    EACCES: 'it is not executable',
    E2BIG: 'its environment is too large',
  };
  return reasons[code] ?? code;
}

function readEnd(pipe: Pipe): Socket {
  return new Socket({ fd: pipe.readFd, readable: true, writable: false });
}
