import type { Command } from '@noetl/dsl';
import type { Grant, Report } from '@noetl/messaging';
import { setMaxListeners } from 'node:events';
import { endsBatch, LONGEST_BATCH_MS } from './batch-size';
import type { Errand, Wish } from './errand';

/**
 * Runs an item and those that came with it in turn, and reports them together. An item that only waits for
 * its rows to be written does not hold up the next. Gives what is handed on.
 */
export async function runBatch(
  errand: Errand,
  first: Command,
  grant: Grant,
  wish: Wish,
): Promise<Grant | null> {
  const waiting = (grant.followers ?? []).map((item) => ({ ...first, ...item }));
  const earlier: Promise<Report | undefined>[] = [];
  const sent: Promise<unknown>[] = [];
  const letGo = (): void => {
    for (const { id } of waiting.splice(0)) sent.push(errand.giveBack(id));
    for (const item of earlier.splice(0)) sent.push(item.then((report) => report && errand.report(report)));
  };
  for (const { id } of waiting) errand.job.commands.add(id);
  setMaxListeners(0, errand.job.abort.signal);
  const patience = setTimeout(letGo, LONGEST_BATCH_MS);

  try {
    for (let [command, count] = [first, 1]; ; count += 1) {
      const { id } = command;
      const { report, mayGoOn } = begin(errand, command, grant);
      const next = (await mayGoOn) ? waiting.shift() : undefined;
      if (!next) {
        const [last] = await Promise.all([report, ...earlier, ...sent]);
        letGo();
        return await errand.report({ next: wish(count, last.outcome), ...last });
      }
      earlier.push(report.catch((error: unknown) => errand.giveUp(id, error).then(() => undefined)));
      command = next;
    }
  } finally {
    clearTimeout(patience);
    letGo();
    await Promise.all(sent);
  }
}

function begin(
  errand: Errand,
  item: Command,
  grant: Grant,
): { report: Promise<Report>; mayGoOn: Promise<boolean> } {
  let decide: (mayGoOn: boolean) => void;
  const mayGoOn = new Promise<boolean>((resolve) => (decide = resolve));
  errand.turnTo(item.id);
  const report = errand.run(item, grant, () => decide(true));
  report.then(
    ({ outcome }) => decide(!endsBatch(outcome)),
    () => decide(false),
  );
  return { report, mayGoOn };
}
