import { execFileSync } from 'node:child_process';
import { delimiter, join } from 'node:path';

export const ROOT = join(__dirname, '../..');

/**
 * Without what `npm run` and Git hooks add, through which the checkout could stand in for the package,
 * and without a developer's settings, which could lead to real servers.
 */
export const ENVIRONMENT = {
  ...Object.fromEntries(
    Object.entries(process.env).filter(
      ([name]) =>
        !/^(NODE_PATH|GIT_(DIR|INDEX_FILE|WORK_TREE)|npm_config_local_prefix|(NOETL|NATS|POSTGRES|GATEWAY|AUTH0?|OIDC)_(?!CACHE_DIR).*)$/.test(
          name,
        ),
    ),
  ),
  PATH: process.env['PATH']
    ?.split(delimiter)
    .filter((folder) => !folder.startsWith(ROOT))
    .join(delimiter),
};

export function run(cwd: string, command: string, ...args: string[]): string {
  return execFileSync(command, args, { cwd, env: ENVIRONMENT, stdio: 'pipe' }).toString().trim();
}
