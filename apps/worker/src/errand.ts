import { failure, maskSeals, type Command, type Outcome } from '@noetl/dsl';
import { WORK, type Grant, type Report } from '@noetl/messaging';
import type { Logger } from '@noetl/platform';
import type { Observer, Runner } from '@noetl/runner';
import { traceFields } from '@noetl/telemetry';
import type { Job } from './jobs';
import { OutputBuffer } from './output-buffer';
import type { Owners } from './owners';
import type { Programs } from './programs';
import { inStepSpan } from './telemetry';

export interface ErrandParts {
  readonly logger: Logger;
  readonly runner: Runner;
  readonly programs: Programs;
  readonly owners: Owners;
}

/** What a slot asks for once it has run so many commands, the last with that outcome. */
export type Wish = (commands: number, last: Outcome) => Report['next'];

/** What a slot does with the commands of one job. */
export class Errand {
  constructor(
    readonly job: Job,
    private readonly parts: ErrandParts,
  ) {}

  /** Rejects if the job is stopped. */
  async run(command: Command, grant: Grant, onStoring?: () => void): Promise<Report> {
    const { runner, programs, owners, logger } = this.parts;
    const { signal } = this.job.abort;
    const key = { execution_id: command.run.executionId, command_id: command.id };
    const output = new OutputBuffer(
      (lines) => void owners.ask(WORK.output, { ...key, lines }).catch(() => undefined),
    );
    const program = await programs.get(command.run.catalogId);
    signal.throwIfAborted();
    const startedAt = performance.now();

    const log: Observer['log'] = (stream, line) => output.add(stream, maskSeals(line));
    const outcome = await inStepSpan(command, grant.trace, () =>
      runner.run(program, command, { signal, log, onStoring }, grant),
    );
    const code = outcome.status === 'finished' ? outcome.result.error?.code : undefined;
    logger.debug('ran a command', {
      step: command.step,
      status: outcome.status,
      code,
      ms: Math.round(performance.now() - startedAt),
      ...key,
      ...traceFields(grant.trace),
    });
    return { outcome, lines: output.take(), ...key };
  }

  /** Makes a command the one that the job is at. */
  turnTo(command_id: string): void {
    this.job.key = { execution_id: this.job.key.execution_id, command_id };
    this.job.commands.add(command_id);
  }

  /** Gives what was handed on. It never rejects. */
  async report(report: Report): Promise<Grant | null> {
    try {
      const handed = await this.parts.owners.report(report, this.job.abort.signal);
      this.job.commands.delete(report.command_id);
      return handed;
    } catch (error) {
      await this.giveUp(report.command_id, error);
      return null;
    }
  }

  /** What cannot be run or sent, such as an outcome above the size limit, fails its step instead of coming back for ever. */
  async giveUp(command_id: string, error: unknown): Promise<void> {
    const { signal } = this.job.abort;
    if (signal.aborted) return this.giveBack(command_id);
    const key = { ...this.job.key, command_id };
    const fault = failure('WORKER_ERROR', `the worker could not carry this out: ${(error as Error).message}`);
    const outcome: Outcome = { status: 'finished', result: { value: null, error: fault } };
    await this.parts.owners
      .report({ ...key, outcome, lines: [] }, signal)
      .catch(() => this.parts.logger.warn('a fault could not be reported', { ...key, error }));
  }

  giveBack(command_id: string): Promise<void> {
    this.job.commands.delete(command_id);
    return this.parts.owners.surrender({ ...this.job.key, command_id });
  }
}
