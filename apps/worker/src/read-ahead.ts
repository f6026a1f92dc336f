import { NO_ARGS, type Command, type Outcome, type StepResult } from '@noetl/dsl';
import type { Grant, Report } from '@noetl/messaging';
import { within } from '@noetl/runner';
import { endsBatch, LONGEST_BATCH_MS, USUAL_BATCH_MS } from './batch-size';
import type { Errand, Wish } from './errand';

/**
 * Runs a command and then any read-only steps that are sure to follow it, before they are issued, and
 * reports them as one. Gives what is handed on.
 */
export async function readAhead(
  errand: Errand,
  first: Command,
  grant: Grant,
  wish: Wish,
): Promise<Grant | null> {
  const startedAt = performance.now();
  const head = await errand.run(first, grant);
  const ahead: Report[] = [];
  let [command, last] = [first, head];

  for (const step of grant.straightRun ?? []) {
    const result = resultToBuildOn(last.outcome);
    if (!result || performance.now() - startedAt > USUAL_BATCH_MS) break;
    const run = { ...command.run, results: { ...command.run.results, [command.step]: result } };
    command = { ...first, ...step, run, args: NO_ARGS, locals: {} };

    const running = errand.run(command, grant);
    const report = await within(LONGEST_BATCH_MS, running);
    if (!report) return catchUp(errand, { ahead, ...head }, command, running, wish);
    ahead.push((last = report));
  }
  return errand.report({
    ahead: grant.straightRun && ahead,
    next: wish(1 + ahead.length, last.outcome),
    ...head,
  });
}

/** A step has turned slow. Those before it are reported, so that it is issued, and handed on to this slot. */
async function catchUp(
  errand: Errand,
  earlier: Report,
  { id }: Command,
  running: Promise<Report>,
  wish: Wish,
): Promise<Grant | null> {
  const handed = await errand.report({ next: { cached: [], hadTurn: false }, ...earlier });
  if (handed?.command.id !== id) {
    errand.job.abort.abort();
    await running.catch(() => undefined);
    return null;
  }
  errand.turnTo(id);
  const report = await running;
  return errand.report({ next: wish(1, report.outcome), ...report });
}

function resultToBuildOn(outcome: Outcome): StepResult | undefined {
  return outcome.status === 'finished' && !outcome.result.error && !endsBatch(outcome)
    ? outcome.result
    : undefined;
}
