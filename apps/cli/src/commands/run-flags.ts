// What a local run and a run on a server have in common.
import { didYouMean, type Diagnostic, type Failure, type Program } from '@noetl/dsl';
import { EXIT, UsageError } from '../exit';
import { describePlan } from '../output/dry-run';
import { printJson } from '../output/format';
import type { Runtime } from '../settings/config';
import type { ServerFlags } from '../settings/endpoint';
import type { PayloadFlags } from './payload';

export interface RunFlags extends PayloadFlags, ServerFlags {
  readonly credentials?: readonly string[];
  readonly catalog?: readonly string[];
  readonly target?: string;
  readonly version?: string;
  readonly runtime?: Runtime;
  readonly wait?: boolean;
  readonly dryRun?: boolean;
  readonly verbose?: boolean;
  readonly json?: boolean;
}

/** The step to start at. */
export function checkTarget(program: Program, target: string | undefined): string | undefined {
  if (target === undefined || program.steps.has(target)) return target;
  throw new UsageError(`${program.file} has no step "${target}"${didYouMean(target, program.steps.keys())}`);
}

export function dryRun(program: Program, target: string | undefined, { json }: RunFlags): number {
  (json ? process.stderr : process.stdout).write(describePlan(program, target ?? program.entry));
  if (json) printJson({ execution_id: null, status: 'VALIDATED', result: null, error: null, steps: {} });
  return EXIT.success;
}

export function printRefusal(error: Failure, diagnostics?: readonly Diagnostic[]): void {
  printJson({ execution_id: null, status: 'FAILED', result: null, error, steps: {}, diagnostics });
}
