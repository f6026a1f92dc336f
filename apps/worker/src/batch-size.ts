import type { Outcome } from '@noetl/dsl';

/** A batch is sized to take this long. */
export const USUAL_BATCH_MS = 200;
/** After this, what it has finished is reported, and what it has not begun is left to others. */
export const LONGEST_BATCH_MS = 400;
/** A slower command spends little of its time waiting for its commit. */
const QUICK_MS = 40;

/** How many commands a slot takes next, after so many in so long. Batches grow for as long as they are quick. */
export function nextBatchSize(commands: number, milliseconds: number, largest: number): number {
  const each = milliseconds / commands;
  return each > QUICK_MS ? 1 : Math.min(4 * commands, Math.floor(USUAL_BATCH_MS / each), largest);
}

/** A command that waits keeps its place, and what one writes, the next must see. */
export function endsBatch({ status, writes }: Outcome): boolean {
  return status === 'suspended' || writes !== undefined;
}
