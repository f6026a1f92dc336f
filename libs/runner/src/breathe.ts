import { setImmediate as nextTick } from 'node:timers/promises';

const LONGEST_STREAK_MS = 20;

let lastBreath = 0;
/** Shared, so that tasks go on in the order in which they stopped. */
let breath: Promise<void> | undefined;

/** Tasks that never wait would keep signals and timers from being seen. */
export function needsBreath(): boolean {
  return performance.now() - lastBreath >= LONGEST_STREAK_MS;
}

/** Lets the event loop turn. */
export function breathe(): Promise<void> {
  breath ??= nextTick().then(() => {
    lastBreath = performance.now();
    breath = undefined;
  });
  return breath;
}
