import { constants } from 'node:os';
import { ToolError, type Tool, type ToolCall, type ToolHost } from '@noetl/runner';
import type { ValueMap } from '@noetl/template';
import { Deadline } from '../process/deadline';
import { withLastLine } from '../process/last-line';
import { LineSplitter } from '../process/line-splitter';
import { OrphanGuard } from '../process/orphan-guard';
import { PipeStock } from '../process/pipe-stock';
import { withPrivateFile } from '../process/private-file';
import {
  describeExit,
  describeStartFailure,
  OUTPUT_STREAMS,
  ProcessGroup,
  type Exit,
  type Launch,
  type OutputStream,
} from '../process/process-group';
import { countSetting } from '../process/settings';
import { OutputTail } from './output-tail';
import { readShellJob } from './shell-input';

/** Linux refuses an argument above 128 KiB, so a larger script goes through a file. */
const MAX_INLINE_SCRIPT_BYTES = 64 * 1024;

type Output = Readonly<Record<OutputStream, OutputTail>>;

interface Task {
  readonly call: ToolCall;
  readonly deadline: Deadline;
  readonly output: Output;
}

export class ShellTool implements Tool {
  readonly #maxOutputBytes: number;
  readonly #pipes = new PipeStock();
  readonly #orphans = new OrphanGuard();
  readonly #running = new Set<ProcessGroup>();

  constructor(private readonly host: ToolHost) {
    this.#maxOutputBytes = countSetting(host.settings, 'NOETL_SHELL_MAX_OUTPUT_BYTES', 16 * 2 ** 20);
  }

  async run(call: ToolCall): Promise<ValueMap> {
    const { scripts, launch } = readShellJob(call.input, this.host);
    const output = {
      stdout: new OutputTail(this.#maxOutputBytes),
      stderr: new OutputTail(this.#maxOutputBytes),
    };
    const deadline = new Deadline(call, (seconds) => {
      const details = { kind: 'timeout', code: 'SHELL_TIMEOUT', value: resultOf(output, null) } as const;
      return new ToolError(`The command timed out after ${seconds} s`, details);
    });
    try {
      for (const [index, script] of scripts.entries()) {
        const stderrStart = output.stderr.position;
        const exit = await withArguments(script, (args) =>
          this.#runShell({ ...launch, args }, { call, deadline, output }),
        );
        const code = exitCode(exit);
        if (code === 0) continue;

        const subject = scripts.length > 1 ? `Command ${index + 1} of ${scripts.length}` : 'The command';
        const complaint = output.stderr.position > stderrStart ? output.stderr.text() : '';
        throw new ToolError(withLastLine(`${subject} ${describeExit(exit)}`, complaint), {
          code: `EXIT_${code}`,
          value: resultOf(output, code),
        });
      }
      return resultOf(output, 0);
    } finally {
      deadline.clear();
    }
  }

  async close(): Promise<void> {
    await Promise.all([...this.#running].map((group) => group.stop()));
    this.#orphans.close();
    this.#pipes.close();
  }

  async #runShell(launch: Launch, { call, deadline, output }: Task): Promise<Exit> {
    const group = await ProcessGroup.start(launch, this.#pipes).catch((error: unknown) => {
      throw new ToolError(`Cannot start the shell "${launch.command}": ${describeStartFailure(error)}`);
    });
    this.#running.add(group);
    this.#orphans.watch(group.id);
    const unsubscribers = OUTPUT_STREAMS.map((stream) => {
      const lines = new LineSplitter((line) => call.log(stream, line));
      const onData = (chunk: Buffer): void => {
        output[stream].append(chunk);
        lines.write(chunk);
      };
      group[stream].on('data', onData);
      return () => {
        // The stream keeps flowing, so that a background process neither blocks nor gets SIGPIPE.
        group[stream].off('data', onData).resume();
        lines.flush();
      };
    });
    try {
      return await deadline.guard(() => group.finished);
    } catch (error) {
      await group.stop();
      throw error;
    } finally {
      for (const unsubscribe of unsubscribers) unsubscribe();
      this.#running.delete(group);
      this.#orphans.forget(group.id);
    }
  }
}

function withArguments(script: string, run: (args: string[]) => Promise<Exit>): Promise<Exit> {
  return Buffer.byteLength(script) <= MAX_INLINE_SCRIPT_BYTES
    ? run(['-c', script])
    : withPrivateFile('script.sh', script, (path) => run([path]));
}

/** A signal counts as 128 plus its number, as it does in a shell. */
function exitCode(exit: Exit): number {
  return 'signal' in exit ? 128 + constants.signals[exit.signal] : exit.code;
}

function resultOf({ stdout, stderr }: Output, code: number | null): ValueMap {
  const result = { stdout: stdout.text(), stderr: stderr.text(), exit_code: code };
  return stdout.truncated || stderr.truncated ? { ...result, truncated: true } : result;
}
