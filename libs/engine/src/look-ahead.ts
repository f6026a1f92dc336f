// The quick items of a long loop travel in batches, so they are issued before they have one of the loop's places.
// A host that asks for this must itself keep the loop to its width.
import { openItems, type LoopState } from './loop-state';
import type { RunState } from './state';

/** A shorter loop gains little, and its log then shows just what is running. */
const FEWEST_ITEMS = 200;
/** Enough for each place to have a batch under way, and another ready. */
const ITEMS_PER_PLACE = 32;
const MOST_ISSUED = 1024;

export interface Pace {
  /** How many items may run at once. */
  readonly width: number;
  /** More than that have been issued. */
  readonly isAhead: boolean;
  /** The items that have not finished. */
  readonly open: number;
}

/** Undefined unless the step is a loop whose items may travel in batches. */
export function batchPace(state: RunState, step: string): Pace | undefined {
  const loop = state.active.get(step)?.loop;
  if (!loop || !mayBatch(loop)) return undefined;
  return { width: loop.width, isAhead: (loop.frames[0]?.running ?? 0) > loop.width, open: openItems(loop) };
}

/** How many of its items may be issued and not finished. */
export function reachOf(loop: LoopState): number {
  return mayBatch(loop) ? Math.min(loop.width * ITEMS_PER_PLACE, MOST_ISSUED) : loop.width;
}

/** In a sequential loop an item starts only when the one before it is on record. Several frames have a width each. */
function mayBatch({ width, slots, items }: LoopState): boolean {
  return width > 1 && slots === 1 && items.length >= FEWEST_ITEMS;
}
