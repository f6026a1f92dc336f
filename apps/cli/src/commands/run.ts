import { didYouMean, failure, type Diagnostic, type Failure, type Program } from '@noetl/dsl';
import { compileFile, fileCredentials, FolderCatalog, InputError, isFolder, runPlaybook } from '@noetl/local';
import { EXIT, UsageError } from '../exit';
import { describePlan } from '../output/dry-run';
import { diagnosticLine, formatDiagnostics } from '../output/excerpts';
import { plural, printJson } from '../output/format';
import { RunDisplay } from '../output/run-display';
import { errorStyle } from '../output/style';
import { buildPayload, type PayloadFlags } from './payload';
import { resolveReference } from './reference';

export interface RunFlags extends PayloadFlags {
  readonly merge?: boolean;
  readonly credentials?: readonly string[];
  readonly catalog?: readonly string[];
  readonly target?: string;
  readonly runtime: 'auto' | 'local' | 'distributed';
  readonly dryRun?: boolean;
  readonly verbose?: boolean;
  readonly json?: boolean;
}

/** Any more would push the run itself off the screen. */
const WARNINGS_SHOWN = 3;
/** Longer than tasks get between SIGTERM and SIGKILL. */
const WIND_DOWN_MS = 5000;

export async function run(reference: string, flags: RunFlags): Promise<number> {
  try {
    return await runLocally(reference, flags);
  } catch (error) {
    if (flags.json && error instanceof InputError) printRefusal(failure('INVALID_INPUT', error.message));
    throw error;
  }
}

async function runLocally(reference: string, flags: RunFlags): Promise<number> {
  if (flags.runtime === 'distributed') throw new UsageError('this release runs playbooks locally only');
  const found = resolveReference(reference);
  if (!found)
    throw new InputError(
      `there is no playbook file "${reference}", with .yaml or .yml, here or under automation/`,
    );
  const program = load(found.file, flags);
  if (!program) return EXIT.failure;

  const entry = flags.target ?? found.target;
  if (entry !== undefined && !program.steps.has(entry)) {
    throw new UsageError(`${program.file} has no step "${entry}"${didYouMean(entry, program.steps.keys())}`);
  }
  const missingFolder = flags.catalog?.find((folder) => !isFolder(folder));
  if (missingFolder !== undefined)
    throw new InputError(`--catalog ${missingFolder}: there is no such folder`);
  const payload = buildPayload(flags, program, warn);
  const credentials = fileCredentials(flags.credentials ?? [], process.env);
  if (flags.dryRun) return dryRun(program, entry ?? program.entry, flags);

  const display = new RunDisplay(flags.json ? process.stderr : process.stdout, flags);
  const interruption = onInterrupt();
  const catalog = new FolderCatalog(flags.catalog);
  const options = {
    payload,
    merge: flags.merge,
    entry,
    credentials,
    catalog,
    listener: display,
    signal: interruption,
  };
  const summary = await runPlaybook(program, options).finally(() => display.stop());

  display.summarize(summary, program);
  if (flags.json) printJson(summary);
  if (summary.status === 'CANCELLED') return EXIT.interrupted;
  return summary.status === 'COMPLETED' ? EXIT.success : EXIT.failure;
}

/** Prints the playbook's faults, and gives the program if it may run. */
function load(file: string, { json, verbose }: RunFlags): Program | undefined {
  const { program, diagnostics, text } = compileFile(file);
  const errors = diagnostics.filter(({ severity }) => severity === 'error');
  printWarnings(
    diagnostics.filter(({ severity }) => severity === 'warning'),
    file,
    verbose ? Infinity : WARNINGS_SHOWN,
  );
  if (program?.profile === 'distributed')
    throw new InputError(`${file} has "executor.profile: distributed", so it does not run locally`);
  if (!errors[0]) return program;

  const verdict = `${errorStyle.red('✗')} ${file} has ${plural(errors.length, 'error')}; nothing was run\n`;
  process.stderr.write([...formatDiagnostics(errors, file, text, errorStyle), verdict].join('\n'));
  if (json) printRefusal({ ...failure('INVALID_PLAYBOOK', errors[0].message, errors[0]), file }, diagnostics);
  return undefined;
}

function printWarnings(warnings: readonly Diagnostic[], file: string, limit: number): void {
  for (const warning of warnings.slice(0, limit))
    process.stderr.write(diagnosticLine(warning, file, errorStyle));
  if (warnings.length > limit) {
    const rest = `and ${plural(warnings.length - limit, 'more warning')}, which "noetl validate" lists`;
    process.stderr.write(`${errorStyle.dim(rest)}\n`);
  }
}

function printRefusal(error: Failure, diagnostics?: readonly Diagnostic[]): void {
  printJson({ execution_id: null, status: 'FAILED', result: null, error, steps: {}, diagnostics });
}

function dryRun(program: Program, entry: string, { json }: RunFlags): number {
  (json ? process.stderr : process.stdout).write(describePlan(program, entry));
  if (json) printJson({ execution_id: null, status: 'VALIDATED', result: null, error: null, steps: {} });
  return EXIT.success;
}

/**
 * A signal cancels the run, which stops its tasks. Leaving at a second one would orphan those that are
 * slow to stop, and under npm a single Ctrl-C arrives twice. So only a deadline cuts the wait short.
 */
function onInterrupt(): AbortSignal {
  const interruption = new AbortController();
  for (const signal of ['SIGINT', 'SIGTERM', 'SIGHUP']) {
    process.on(signal, () => {
      interruption.abort(`interrupted by ${signal}`);
      setTimeout(() => process.exit(EXIT.interrupted), WIND_DOWN_MS).unref();
    });
  }
  return interruption.signal;
}

function warn(message: string): void {
  process.stderr.write(`${errorStyle.yellow('warning')}: ${message}\n`);
}
