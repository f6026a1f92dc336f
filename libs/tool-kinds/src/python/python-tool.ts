import { existsSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { ToolError, type Tool, type ToolCall, type ToolHost } from '@noetl/runner';
import { stringifyJson, type Value } from '@noetl/template';
import { Deadline } from '../process/deadline';
import { InterpreterPool } from '../process/interpreter-pool';
import { InterpreterProcess } from '../process/interpreter-process';
import { PipeStock } from '../process/pipe-stock';
import { withPrivateFile } from '../process/private-file';
import { countSetting } from '../process/settings';
import { cloudAccess } from './cloud-credentials';
import type { PythonFailure, PythonReply, PythonRequest } from './protocol';
import { buildRequest } from './request';
import { parseReply, pythonRuntime } from './runtime';

export class PythonTool implements Tool {
  readonly #pool: InterpreterPool;
  readonly #pipes = new PipeStock();
  readonly #defaultExecutable: string;

  constructor(private readonly host: ToolHost) {
    const { NOETL_PYTHON, VIRTUAL_ENV } = host.settings;
    this.#defaultExecutable = this.#locate(NOETL_PYTHON || (VIRTUAL_ENV ? pythonOf(VIRTUAL_ENV) : 'python3'));
    this.#pool = new InterpreterPool(countSetting(host.settings, 'NOETL_PYTHON_POOL_SIZE', 32));
  }

  async run(call: ToolCall): Promise<Value> {
    const { interpreter: choice } = call.input;
    const executable = typeof choice === 'string' && choice ? this.#locate(choice) : this.#defaultExecutable;
    const access = cloudAccess(call.auth);
    const request = buildRequest(call, access?.variables ?? {});

    // Cloud SDKs keep what they find in module state, so each set of credentials has its own interpreters.
    const key = access ? stringifyJson([executable, access]) : executable;
    const launch = (): Promise<InterpreterProcess> =>
      InterpreterProcess.launch(pythonRuntime(executable), this.host, this.#pipes);
    const interpreter = await this.#pool.acquire({ key, launch }, call.signal);
    try {
      const { outcome } = await withGoogleKey(access?.googleKey, request, (full) =>
        execute(interpreter, full, call),
      );
      if ('failure' in outcome) throw toToolError(outcome.failure);
      return outcome.value;
    } finally {
      this.#pool.release(interpreter, key);
    }
  }

  async close(): Promise<void> {
    await this.#pool.close();
    this.#pipes.close();
  }

  /** The executable that a command's name, a path or the folder of a virtual environment stands for. */
  #locate(choice: string): string {
    const path = resolve(this.host.workingDirectory, choice);
    if (existsSync(pythonOf(path))) return pythonOf(path);
    return choice.includes('/') ? path : choice;
  }
}

function pythonOf(virtualEnvironment: string): string {
  return join(virtualEnvironment, 'bin', 'python');
}

function withGoogleKey(
  key: string | undefined,
  request: PythonRequest,
  send: (request: PythonRequest) => Promise<PythonReply>,
): Promise<PythonReply> {
  if (key === undefined) return send(request);
  return withPrivateFile('google-key.json', key, (path) =>
    send({ ...request, env: { ...request.env, GOOGLE_APPLICATION_CREDENTIALS: path } }),
  );
}

async function execute(
  interpreter: InterpreterProcess,
  request: PythonRequest,
  call: ToolCall,
): Promise<PythonReply> {
  const deadline = new Deadline(
    call,
    (seconds) =>
      new ToolError(`The code timed out after ${seconds} s`, { kind: 'timeout', code: 'PY_TIMEOUT' }),
  );
  let reply: PythonReply | undefined;
  try {
    const log: ToolCall['log'] = (stream, line) => call.log(stream, line);
    reply = parseReply(await deadline.guard(() => interpreter.run(stringifyJson(request), log)));
    return reply;
  } finally {
    deadline.clear();
    if (!reply?.reusable) await interpreter.stop();
  }
}

function toToolError({ kind, exception, message, traceback, sourceLine }: PythonFailure): ToolError {
  return new ToolError(message ? `${exception}: ${message}` : exception, {
    kind,
    code: kind === 'timeout' ? 'PY_TIMEOUT' : `PY_${exception}`,
    sourceLine: sourceLine ?? undefined,
    py: { exception, traceback },
  });
}
