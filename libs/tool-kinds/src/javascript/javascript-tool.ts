import { join } from 'node:path';
import { ToolError, type Tool, type ToolCall, type ToolHost } from '@noetl/runner';
import type { Value } from '@noetl/template';
import { Deadline } from '../process/deadline';
import { InterpreterPool, type Demand } from '../process/interpreter-pool';
import { InterpreterProcess, type Runtime } from '../process/interpreter-process';
import { OrphanGuard } from '../process/orphan-guard';
import { PipeStock } from '../process/pipe-stock';
import { countSetting } from '../process/settings';
import { memoryError, timeoutError, toToolError } from './errors';
import { decodeReply, encodeRequest, type Reply, type Request } from './protocol';

const OUT_OF_MEMORY = /^FATAL ERROR: .*out of memory/;

/** Code runs in processes: a thread could abort its host, and cannot be stopped inside a blocking call. */
export class JavaScriptTool implements Tool {
  readonly #pipes = new PipeStock();
  readonly #orphans = new OrphanGuard();
  readonly #pool: InterpreterPool;
  readonly #demand: Demand;
  readonly #megabytes: number;

  constructor(host: ToolHost) {
    this.#megabytes = countSetting(host.settings, 'NOETL_JAVASCRIPT_MEMORY_MB', 512);
    this.#pool = new InterpreterPool(countSetting(host.settings, 'NOETL_JAVASCRIPT_POOL_SIZE', 16));
    const runtime = nodeRuntime(this.#megabytes);
    this.#demand = { key: 'node', launch: () => InterpreterProcess.launch(runtime, host, this.#pipes) };
  }

  async run(call: ToolCall): Promise<Value> {
    const request = encodeRequest(requestOf(call));
    const interpreter = await this.#pool.acquire(this.#demand, call.signal);
    this.#orphans.watch(interpreter.groupId);
    try {
      const { outcome } = await this.#execute(interpreter, request, call);
      if ('failure' in outcome) throw toToolError(outcome.failure);
      return outcome.value;
    } finally {
      this.#orphans.forget(interpreter.groupId);
      this.#pool.release(interpreter, this.#demand.key);
    }
  }

  async close(): Promise<void> {
    await this.#pool.close();
    this.#orphans.close();
    this.#pipes.close();
  }

  async #execute(interpreter: InterpreterProcess, request: string, call: ToolCall): Promise<Reply> {
    const deadline = new Deadline(call, timeoutError);
    let isOutOfMemory = false;
    const log: ToolCall['log'] = (stream, line) => {
      isOutOfMemory ||= stream === 'stderr' && OUT_OF_MEMORY.test(line);
      call.log(stream, line);
    };
    const send = (): Promise<string> =>
      interpreter.run(request, log).catch((crash: unknown) => {
        throw isOutOfMemory ? memoryError(this.#megabytes) : crash;
      });
    let reply: Reply | undefined;
    try {
      reply = decodeReply(await deadline.guard(send));
      return reply;
    } finally {
      deadline.clear();
      if (!reply?.reusable) await interpreter.stop();
    }
  }
}

function nodeRuntime(megabytes: number): Runtime {
  return {
    executable: process.execPath,
    args: [
      `--max-old-space-size=${megabytes}`,
      // Node warns of `import()` in compiled text, which is no concern of the task's.
      '--disable-warning=ExperimentalWarning',
      join(__dirname, 'evaluator', 'serve.mjs'),
    ],
    notStarted: (reason) => new ToolError(`Cannot start Node.js: ${reason}`, { code: 'JS_NOT_STARTED' }),
    crashed: (how) => new ToolError(`Node.js ${how}`, { code: 'JS_CRASH' }),
  };
}

function requestOf({ input: { code }, args, scope, sink, sourceOrigin, step }: ToolCall): Request {
  if (typeof code !== 'string') throw new ToolError('code must be text', { kind: 'schema' });
  const { file, line } = sourceOrigin ?? { file: `<${step}>`, line: 1 };
  return { code, file, line, args, names: { ...scope, ...(sink && { data: sink.row ?? sink.result }) } };
}
