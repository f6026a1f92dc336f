// Installs the package as a user would, outside the checkout, and runs playbooks with what was installed.
import { deepStrictEqual, ok } from 'node:assert';
import { execFileSync } from 'node:child_process';
import { cpSync, existsSync, mkdirSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { delimiter, join } from 'node:path';
import { pathToFileURL } from 'node:url';

const ROOT = join(__dirname, '../..');

/** Without what `npm run` and Git hooks add, through which the checkout could stand in for the package. */
const ENVIRONMENT = {
  ...Object.fromEntries(
    Object.entries(process.env).filter(
      ([name]) => !/^(NODE_PATH|GIT_(DIR|INDEX_FILE|WORK_TREE)|npm_config_local_prefix)$/.test(name),
    ),
  ),
  PATH: process.env['PATH']
    ?.split(delimiter)
    .filter((folder) => !folder.startsWith(ROOT))
    .join(delimiter),
};

/** Each makes something for `npm install` in a scratch folder, and gives its name. */
const SOURCES: Record<string, (scratch: string) => string> = {
  'npm pack': (scratch) => join(scratch, run(ROOT, 'npm', 'pack', '--silent', '--pack-destination', scratch)),
  'a git URL': (scratch) => `git+${pathToFileURL(commitWorkingTree(join(scratch, 'repository'))).href}`,
};

interface Summary {
  readonly status: string;
  readonly result: unknown;
}

function run(cwd: string, command: string, ...args: string[]): string {
  return execFileSync(command, args, { cwd, env: ENVIRONMENT, stdio: 'pipe' }).toString().trim();
}

/** A repository of the files as they are now, so that uncommitted work is checked too. */
function commitWorkingTree(folder: string): string {
  const files = run(ROOT, 'git', 'ls-files', '-z', '--cached', '--others', '--exclude-standard').split('\0');
  for (const file of files.filter((each) => each && existsSync(join(ROOT, each)))) {
    cpSync(join(ROOT, file), join(folder, file));
  }
  const settings = ['user.name=check', 'user.email=check@example.com', 'commit.gpgsign=false'];
  run(folder, 'git', 'init');
  run(folder, 'git', 'add', '.');
  run(folder, 'git', ...settings.flatMap((setting) => ['-c', setting]), 'commit', '-m', 'Snapshot');
  return folder;
}

function checkInstallation(source: string, project: string): void {
  mkdirSync(project);
  writeFileSync(join(project, 'package.json'), '{"private": true}');
  run(project, 'npm', 'install', '--prefer-offline', '--no-audit', '--no-fund', source);

  const installed = join(project, 'node_modules/noetl');
  for (const file of ['LICENSE', 'dist/apps/cli/THIRD-PARTY-NOTICES.txt']) {
    ok(existsSync(join(installed, file)), `the package lacks ${file}`);
  }
  const noetlRun = (playbook: string): Summary =>
    JSON.parse(run(project, join(project, 'node_modules/.bin/noetl'), 'run', playbook, '--json')) as Summary;
  deepStrictEqual(noetlRun(join(installed, 'examples/csv-to-parquet.yaml')).status, 'COMPLETED');
  deepStrictEqual(noetlRun(join(__dirname, 'python-step.yaml')).result, { total: 6 });
}

for (const [name, prepare] of Object.entries(SOURCES)) {
  const scratch = mkdtempSync(join(tmpdir(), 'noetl-package-'));
  try {
    checkInstallation(prepare(scratch), join(scratch, 'project'));
    console.log(`✓ installed from ${name}, noetl runs an example and a Python step`);
  } finally {
    rmSync(scratch, { recursive: true });
  }
}
