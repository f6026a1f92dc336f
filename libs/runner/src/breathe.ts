import { setImmediate as nextTick } from 'node:timers/promises';

const LONGEST_STREAK_MS = 20;

let lastBreath = 0;
/** Shared, so that tasks go on in the order in which they stopped. */
let breath: Promise<void> | undefined;

/** Lets the event loop turn now and then. Tasks that never wait would keep signals and timers from being seen. */
export async function breathe(): Promise<void> {
  if (performance.now() - lastBreath < LONGEST_STREAK_MS) return;
  breath ??= nextTick().then(() => {
    lastBreath = performance.now();
    breath = undefined;
  });
  await breath;
}
