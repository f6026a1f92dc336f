import type { RunReport, StepReport } from './executor';
import { judgeParity } from './parity';

function report(result: unknown, status: StepReport['status'] = 'COMPLETED'): RunReport {
  return { execution_id: '1', status: 'COMPLETED', error: null, steps: { load: { status, result } } };
}

it('names each value and status that differs', () => {
  expect(judgeParity(report({ rows: [1, 2] }), report({ rows: [1, '2'], more: null }, 'FAILED'), {})).toEqual(
    [
      'the status of load is "COMPLETED" on the cluster, and "FAILED" locally',
      'load.rows.1 is 2 on the cluster, and "2" locally',
      'load.more is missing on the cluster, and null locally',
    ],
  );
});

it('passes over ids, times, addresses and what is said to vary, but not the text around them', () => {
  const result = (n: number, word: string): object => ({
    url: `http://127.0.0.1:400${n}/${word}/78552306540223284${n}?at=2026-01-0${n}T10:00:00.5`,
    elapsed: n,
    rows: [{ dice: n }],
  });
  const expectation = { varies: ['load.*.dice'] };
  expect(judgeParity(report(result(1, 'a')), report(result(2, 'a')), expectation)).toEqual([]);
  expect(judgeParity(report(result(1, 'a')), report(result(2, 'b')), expectation)).toHaveLength(1);
});
