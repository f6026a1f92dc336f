import type { Socket } from 'node:net';
import type { ToolCall, ToolError, ToolHost } from '@noetl/runner';
import { withLastLine } from './last-line';
import { LineSplitter } from './line-splitter';
import type { PipeStock } from './pipe-stock';
import {
  describeExit,
  describeStartFailure,
  OUTPUT_STREAMS,
  ProcessGroup,
  type Exit,
  type OutputStream,
} from './process-group';

const START_TIMEOUT_MS = 60_000;

/** How to start the interpreters of one language, and how to word their failures. */
export interface Runtime {
  readonly executable: string;
  /** The end marker is added as the last one. */
  readonly args: readonly string[];
  notStarted(reason: string): ToolError;
  /** `how` continues a sentence whose subject is the interpreter. */
  crashed(how: string): ToolError;
}

/** The wait for one reply: to a request, or the greeting of an interpreter that has started. */
interface Turn {
  readonly log?: ToolCall['log'];
  readonly resolve: (reply: string) => void;
  readonly reject: (error: ToolError) => void;
  /** The output streams that have yet to show the end marker. */
  readonly open: Set<OutputStream>;
  reply?: string;
  lastComplaint: string;
}

/**
 * One interpreter, which runs one call at a time. Requests and replies travel on descriptor 3, apart
 * from the code's output. A marker on stdout and stderr ends each call, so that no line arrives late.
 */
export class InterpreterProcess {
  /** Settles when the interpreter can take its first call. */
  readonly ready: Promise<unknown>;
  readonly #channel: Socket;
  #turn?: Turn;
  #started = false;
  #alive = true;

  static async launch(runtime: Runtime, host: ToolHost, pipes: PipeStock): Promise<InterpreterProcess> {
    const marker = `noetl-end-${Math.random().toString(36).slice(2)}`;
    const launch = {
      command: runtime.executable,
      args: [...runtime.args, marker],
      cwd: host.workingDirectory,
      env: host.childEnvironment,
      // The second one is never written to: its closing tells the child that this process has died.
      channels: 2,
    };
    const group = await ProcessGroup.start(launch, pipes).catch((error: unknown) => {
      throw runtime.notStarted(describeStartFailure(error));
    });
    return new InterpreterProcess(group, runtime, marker);
  }

  private constructor(
    private readonly group: ProcessGroup,
    private readonly runtime: Runtime,
    private readonly marker: string,
  ) {
    this.#channel = group.channels[0] as Socket;
    const replies = new LineSplitter((line) => this.#onReply(line), Infinity);
    this.#channel.on('data', (chunk: Buffer) => replies.write(chunk));

    const outputs = OUTPUT_STREAMS.map((stream) => {
      const lines = new LineSplitter((line) => this.#onOutput(stream, line));
      group[stream].on('data', (chunk: Buffer) => lines.write(chunk));
      return lines;
    });
    void group.finished.then((exit) => {
      for (const lines of outputs) lines.flush();
      this.#onExit(exit);
    });
    this.ready = this.#awaitGreeting();
  }

  get alive(): boolean {
    return this.#alive;
  }

  get groupId(): number {
    return this.group.id;
  }

  /** Sends one line, and gives the line that answers it. */
  async run(request: string, log: ToolCall['log']): Promise<string> {
    if (!this.#alive) throw this.runtime.crashed('ended before the code started');
    this.#channel.write(`${request}\n`);
    return this.#awaitReply(log);
  }

  /** Ends the interpreter and every process that it started. */
  stop(): Promise<void> {
    this.#alive = false;
    return this.group.stop();
  }

  async #awaitGreeting(): Promise<void> {
    const timer = setTimeout(() => {
      this.#turn?.reject(this.runtime.notStarted(`it gave no answer in ${START_TIMEOUT_MS / 1000} s`));
    }, START_TIMEOUT_MS);
    await this.#awaitReply().finally(() => clearTimeout(timer));
    this.#started = true;
    this.group.unref();
  }

  #awaitReply(log?: ToolCall['log']): Promise<string> {
    return new Promise((resolve, reject) => {
      this.#turn = { log, resolve, reject, open: new Set(OUTPUT_STREAMS), lastComplaint: '' };
    });
  }

  #onReply(line: string): void {
    if (!this.#turn) return;
    this.#turn.reply = line;
    this.#endTurnIfComplete(this.#turn);
  }

  #onOutput(stream: OutputStream, line: string): void {
    const turn = this.#turn;
    if (!turn?.open.has(stream)) return;
    const isLast = line.endsWith(this.marker);
    const text = isLast ? line.slice(0, -this.marker.length) : line;
    if (text || !isLast) turn.log?.(stream, text);
    if (text && stream === 'stderr') turn.lastComplaint = text;
    if (isLast) {
      turn.open.delete(stream);
      this.#endTurnIfComplete(turn);
    }
  }

  #endTurnIfComplete(turn: Turn): void {
    if (turn.reply === undefined || turn.open.size > 0) return;
    this.#turn = undefined;
    turn.resolve(turn.reply);
  }

  #onExit(exit: Exit): void {
    this.#alive = false;
    if (!this.#turn) return;
    const { reject, lastComplaint } = this.#turn;
    this.#turn = undefined;
    reject(
      this.#started
        ? this.runtime.crashed(withLastLine(`${describeExit(exit)} before the code finished`, lastComplaint))
        : this.runtime.notStarted(withLastLine(`it ${describeExit(exit)}`, lastComplaint)),
    );
  }
}
