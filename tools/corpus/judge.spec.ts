import type { RunReport } from './executor';
import { judgeRun, judgeValidation } from './judge';

function completed(result: unknown): RunReport {
  return {
    execution_id: '7',
    status: 'COMPLETED',
    error: null,
    steps: { a: { status: 'COMPLETED', result } },
  };
}

const failed: RunReport = {
  execution_id: '7',
  status: 'FAILED',
  error: { step: 'a', code: 'HTTP_401', message: 'denied' },
  steps: { a: { status: 'FAILED', result: { status: 'error' } } },
};

describe('judgeRun', () => {
  it('accepts a completed run whose values match', () => {
    const report = completed({ rows: [{ id: 'run-7', note: 'fine', has_more: false, failed: 0 }] });
    const values = { 'a.rows': [{ id: 'run-<id>', note: '/^fi/' }], 'a.rows.length': 1 };
    expect(judgeRun(report, { values, unreached: ['b'] })).toEqual([]);
  });

  it('names each wrong value, and each step that should not have run', () => {
    const values = { a: { n: 1, list: [1] }, 'b.x': null };
    expect(judgeRun(completed({ n: '1', list: [1, 2] }), { values, unreached: ['a'] })).toEqual([
      'a.n is "1", not 1',
      'a.list is [1,2], not [1]',
      'b.x is missing, not null',
      'a ran, and should not have',
    ]);
  });

  it.each([
    { status: 'validation_failed' },
    { test_result: 'FAILED' },
    { all_rows_saved: false },
    { checks: [{ passed: false }] },
  ])('takes %j for a failed check, unless that is the exception', (result) => {
    expect(judgeRun(completed(result), {})).toEqual([expect.stringContaining('its own check failed')]);
    expect(judgeRun(completed(result), { verdicts: ['a'] })).toEqual([]);
  });

  it('accepts only the failure that was stated', () => {
    expect(judgeRun(failed, { fails: { step: 'a', code: 'HTTP_401' } })).toEqual([]);
    expect(judgeRun(failed, { fails: { step: 'b' } })).toHaveLength(1);
    expect(judgeRun(failed, {})).toEqual(['ended FAILED at a (HTTP_401): denied']);
  });

  it.each([{ fails: { step: 'a' } }, { verdicts: ['a'] }])('reports that %j no longer applies', (stale) => {
    expect(judgeRun(completed({ success: true }), stale)).toEqual([expect.stringContaining('no longer')]);
  });
});

describe('judgeValidation', () => {
  const diagnostics = [{ severity: 'error', line: 3, column: 5, message: 'no such step' }];

  it('accepts only the errors that were stated', () => {
    const validation = { file: 'a', ok: false, diagnostics };
    expect(judgeValidation(validation, { invalid: '/such step/' })).toEqual([]);
    expect(judgeValidation(validation, {})).toEqual(['is invalid at 3:5: no such step']);
  });

  it('reports a file that has become valid', () => {
    expect(judgeValidation({ file: 'a', ok: true, diagnostics: [] }, { invalid: 'x' })).toEqual([
      expect.stringContaining('no longer'),
    ]);
  });
});
