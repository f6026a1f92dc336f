import { unpackDebianPackages } from '@noetl/stack';
import { spawnSync } from 'node:child_process';
import { join } from 'node:path';

export interface PythonInterpreter {
  readonly command: string;
  readonly env: NodeJS.ProcessEnv;
}

const COMMANDS = ['/usr/bin/python3', 'python3'];
const MISSING =
  'These tests need Python 3 with Jinja2: run `apt-get install python3-jinja2` or `pip install jinja2`';

/** A Python that can import Jinja2: the machine's own, or else one pointed at Debian's package. */
export function pythonWithJinja(): PythonInterpreter {
  const python = findPython(process.env) ?? findPython({ ...process.env, PYTHONPATH: debianModules() });
  if (!python) throw new Error(MISSING);
  return python;
}

function findPython(env: NodeJS.ProcessEnv): PythonInterpreter | undefined {
  const command = COMMANDS.find(
    (candidate) => spawnSync(candidate, ['-c', 'import jinja2'], { env }).status === 0,
  );
  return command === undefined ? undefined : { command, env };
}

function debianModules(): string {
  try {
    return join(
      unpackDebianPackages(['python3-jinja2', 'python3-markupsafe']),
      'usr/lib/python3/dist-packages',
    );
  } catch (cause) {
    throw new Error(MISSING, { cause });
  }
}
