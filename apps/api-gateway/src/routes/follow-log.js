import { EXECUTIONS, isUnavailable, logGrew } from '@noetl/messaging';
import { setTimeout as sleep } from 'node:timers/promises';
/** Nudges can be lost, so the log is also read this often without one. */
const POLL_MS = 2000;
const NOTHING_NEW = { entries: [], complete: false };
export function readLog(bus, execution_id, after) {
  return bus.call(EXECUTIONS.log, { execution_id, after });
}
/** Every entry, once and in order, through outages. A page is read only when the last has been taken. */
export async function* followLog(bus, { executionId, after, firstPage: page }, signal) {
  let pause = new AbortController();
  const wake = () => pause.abort();
  const nudges = bus.subscribe(logGrew(executionId), wake);
  signal.addEventListener('abort', wake);
  // The log may have grown between the first page and the subscription.
  wake();
  try {
    for (;;) {
      for (const { seq, event } of page.entries) {
        yield { id: seq, event: event.type, data: event };
        after = seq;
      }
      if (page.complete) break;
      if (page.entries.length === 0) await sleep(POLL_MS, null, { signal: pause.signal }).catch(() => null);
      if (signal.aborted) return;
      pause = new AbortController();
      page = await readLog(bus, executionId, after).catch((error) => {
        if (isUnavailable(error)) return NOTHING_NEW;
        throw error;
      });
    }
    yield { event: 'end', data: { execution_id: executionId } };
  } finally {
    nudges.unsubscribe();
  }
}
