import { join } from 'node:path';
import { ToolError } from '@noetl/runner';
import { parseJson } from '@noetl/template';
import type { Runtime } from '../process/interpreter-process';
import type { PythonReply } from './protocol';

export function pythonRuntime(executable: string): Runtime {
  return {
    executable,
    // -B writes no __pycache__, and -u makes C extensions print without delay.
    args: ['-B', '-u', join(__dirname, 'interpreter', 'noetl_serve.py')],
    notStarted: (reason) =>
      new ToolError(
        `Cannot start Python "${executable}": ${reason}. Choose one with NOETL_PYTHON or the task's interpreter field.`,
        { code: 'PY_NOT_STARTED' },
      ),
    crashed: (how) => new ToolError(`Python ${how}`, { code: 'PY_CRASH' }),
  };
}

export function parseReply(line: string): PythonReply {
  try {
    return parseJson(line) as unknown as PythonReply;
  } catch (cause) {
    throw new ToolError(`The result cannot be read: ${(cause as Error).message}`, { kind: 'schema', cause });
  }
}
