import { allowedVariables } from '@noetl/dsl';
import type { ToolHost } from '@noetl/runner';

/** What a program needs to run at all. The service's own settings and secrets are not among them. */
const BASIC_VARIABLES = [
  ...['PATH', 'HOME', 'USER', 'LANG', 'LANGUAGE', 'LC_*', 'TZ', 'TMPDIR'],
  ...[
    'VIRTUAL_ENV',
    'PYTHONPATH',
    'PYTHONHOME',
    'PYENV_*',
    'LD_LIBRARY_PATH',
    'SSL_CERT_FILE',
    'SSL_CERT_DIR',
  ],
];

export function workerToolHost(env: NodeJS.ProcessEnv, allowed: readonly string[]): ToolHost {
  return {
    settings: env,
    childEnvironment: allowedVariables(env, [...BASIC_VARIABLES, ...allowed]),
    workingDirectory: process.cwd(),
  };
}
