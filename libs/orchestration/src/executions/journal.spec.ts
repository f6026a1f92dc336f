import type { Batch, EventRow } from '@noetl/db';
import { setImmediate as nextTick } from 'node:timers/promises';
import { Journal } from './journal';

const lease = { partition: 1, epoch: '7' };
const event = (seq: number) => ({ events: [{ execution_id: '1', seq } as EventRow] });

function setUp() {
  const commits: { seqs: number[]; settle: (outcome: 'committed' | 'fenced' | Promise<never>) => void }[] =
    [];
  const failures: unknown[] = [];
  const commit = (batch: Batch) =>
    new Promise<'committed' | 'fenced'>((settle) =>
      commits.push({ seqs: batch.events.map(({ seq }) => seq), settle }),
    );
  return { journal: new Journal(commit, (cause) => failures.push(cause)), commits, failures };
}

test('one commit carries all that was appended during the last', async () => {
  const { journal, commits } = setUp();
  journal.append(lease, event(1));
  journal.append(lease, event(2));
  await nextTick();
  journal.append(lease, event(3));
  await nextTick();
  journal.append(lease, event(4));
  commits[0]!.settle('committed');
  await nextTick();
  expect(commits.map(({ seqs }) => seqs)).toEqual([
    [1, 2],
    [3, 4],
  ]);
});

test('a wait ends with the commit of what was appended before it, not an earlier one', async () => {
  const { journal, commits } = setUp();
  const safe: number[] = [];
  for (const seq of [1, 2]) {
    journal.append(lease, event(seq));
    void journal.committed().then(() => safe.push(seq));
    await nextTick();
  }
  commits[0]!.settle('committed');
  await nextTick();
  expect(safe).toEqual([1]);
  commits[1]!.settle('committed');
  await journal.committed();
  expect(safe).toEqual([1, 2]);
});

test.each([
  ['is fenced', () => 'fenced' as const],
  ['fails', () => Promise.reject(new Error('down'))],
])('when a commit %s, what was built on it is never written', async (_, outcome) => {
  const { journal, commits, failures } = setUp();
  journal.append(lease, event(1));
  await nextTick();
  journal.append(lease, event(2));
  const later = journal.committed();
  commits[0]!.settle(outcome());
  await expect(later).rejects.toMatchObject({ kind: 'unavailable' });
  await nextTick();
  expect(commits).toHaveLength(1);
  expect(failures).toHaveLength(1);
});

test('a commit that hangs does not hold up the next owner, and its late failure is ignored', async () => {
  const { journal, commits, failures } = setUp();
  journal.append(lease, event(1));
  await nextTick();
  journal.discard();
  journal.append(lease, event(2));
  await nextTick();
  commits[0]!.settle('fenced');
  commits[1]!.settle('committed');
  await journal.committed();
  expect(commits[1]!.seqs).toEqual([2]);
  expect(failures).toEqual([]);
});
