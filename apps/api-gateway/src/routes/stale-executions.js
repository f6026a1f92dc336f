import { EXECUTIONS, OWNER } from '@noetl/messaging';
import { BULK_TIMEOUT_MS } from '../cluster';
import { unlessNotFound } from './not-found';
const PAGE_SIZE = 500;
/** Oldest first, so that a parent is cancelled before the end of its child could make it fail. */
export async function runningSince({ bus }, cutOff) {
  const filter = { status: 'RUNNING', until: cutOff.toISOString(), offset: 0, limit: PAGE_SIZE };
  const ids = [];
  for (;;) {
    const page = await bus.call(EXECUTIONS.list, { ...filter, before: ids.at(-1) }, BULK_TIMEOUT_MS);
    ids.push(...page.map(({ execution_id }) => execution_id));
    if (page.length < PAGE_SIZE) return ids.reverse();
  }
}
/** Gives the executions that it ended, children included. */
export async function cancelEach({ owners }, ids, reason) {
  const ended = [];
  for (const execution_id of ids) {
    ended.push(
      (await unlessNotFound(owners.call(OWNER.cancel, { execution_id, reason, cascade: true }))) ?? [],
    );
  }
  return ended.flat();
}
