import { isUnavailable } from '@noetl/messaging';
import { setTimeout as sleep } from 'node:timers/promises';
import { EventStream } from '../routes/route';
const RECHECK_MS = 250;
/**
 * Ends a stream with the error of `check` as soon as that refuses.
 * While nobody can say whether it would, the stream stays open and its events wait.
 */
export function whileAllowed(stream, check) {
  return new EventStream(async function* (closed) {
    const refused = new AbortController();
    const signal = AbortSignal.any([closed, refused.signal]);
    const pause = () => sleep(RECHECK_MS, null, { signal }).catch(() => null);
    const isAllowed = async () => {
      while (!signal.aborted) {
        try {
          await check();
          return true;
        } catch (error) {
          if (isUnavailable(error)) await pause();
          else refused.abort(error);
        }
      }
      return false;
    };
    void (async () => {
      while (await isAllowed()) await pause();
    })();
    for await (const event of stream.open(signal)) {
      if (!(await isAllowed())) break;
      yield event;
    }
    refused.signal.throwIfAborted();
  }, stream.describeError);
}
