import { ToolError } from '@noetl/runner';
import { complete, failing } from '../test/harness';

const attempts = (fail: string): string => `say: "{{ _attempt }}", fail: "{{ ${fail} }}"`;

describe('"retry" on a step or a tool', () => {
  const flat = (retry: string, fail = 'true'): string =>
    `- { step: a, tool: probe, ${attempts(fail)}, retry: { initial_delay: 0, ${retry} } }`;

  it.each([
    ['a flat step', `tool: probe, ${attempts('attempt < 3')}, retry: { initial_delay: 0 }`],
    ['a step', `tool: { kind: probe, ${attempts('attempt < 3')} }, retry: { initial_delay: 0 }`],
    ['a tool', `tool: { kind: probe, ${attempts('attempt < 3')}, retry: { initial_delay: 0 } }`],
  ])('repeats %s until it passes', async (_name, body) => {
    expect((await complete(`- { step: a, ${body} }`)).said).toEqual([1, 2, 3]);
  });

  it.each(['true', '2'])('written as %s waits about a second', async (retry) => {
    const { delays } = await failing(`
      - { step: start, next: [a, stop] }
      - { step: a, tool: probe, fail: true, retry: ${retry} }
      - { step: stop, tool: [{ kind: noop }, { kind: noop }, { kind: probe, fail: true }] }`);
    expect(delays).toHaveLength(1);
    expect(Math.abs(delays[0]! - 1)).toBeLessThanOrEqual(0.5);
  });

  it('backs off up to "max_delay", and the last failure stands', async () => {
    const retry =
      '{ max_attempts: 4, backoff_seconds: 0.001, backoff_multiplier: 4, max_delay: 0.01, jitter: false }';
    const { delays, error } = await failing(`- { step: a, tool: probe, fail: 503, retry: ${retry} }`);
    expect(delays).toEqual([0.001, 0.004, 0.01]);
    expect(error).toMatchObject({ code: 'HTTP_503', attempts: 4 });
  });

  it.each([
    ['retry_when: status_code >= 500', 3, 1],
    ['retry_when: "error is not none and not success and attempt < max_attempts - 1"', 2, 2],
    ['retry_when: true, stop_when: status_code == 404', 3, 1],
    ['retry_on: [server_error]', 3, 1],
    ['retry_on_status: [404]', 1, 3],
  ])('under %s tries a 503 %i times and a 404 %i', async (retry, unavailable, missing) => {
    expect((await failing(flat(retry, '503'))).said).toHaveLength(unavailable);
    expect((await failing(flat(retry, '404'))).said).toHaveLength(missing);
  });

  it('polls a success, and keeps the last one when attempts run out', async () => {
    expect((await complete(flat('retry_when: data < 2', 'false'))).result).toBe(2);
    expect((await complete(flat('retry_when: result < 9', 'false'))).result).toBe(3);
  });

  it('waits as long as the other side asks', async () => {
    const probe = (): Promise<never> => Promise.reject(new ToolError('slow down', { retryAfter: 0.005 }));
    expect((await failing(flat('max_attempts: 2'), { probe })).delays).toEqual([0.005]);
  });

  it('counts for each loop item', async () => {
    const { said } = await complete(`
      - { step: a, loop: { in: [1, 2] }, tool: probe, ${attempts('attempt < 2')}, retry: { initial_delay: 0.001 } }`);
    expect(said).toEqual([1, 2, 1, 2]);
  });
});

describe('"do: retry"', () => {
  const task = (when: string, then: string, fail: string): string =>
    `{ kind: probe, ${attempts(fail)}, spec: { policy: { rules: [{ when: ${when}, then: { do: retry, ${then} } }] } } }`;

  it.each([
    ['backoff: none', []],
    ['delay: 0.002', [0.002, 0.002, 0.002]],
    ['backoff: fixed, delay: 0.002', [0.002, 0.002, 0.002]],
    ['backoff: linear, delay: 0.002', [0.002, 0.004, 0.006]],
    ['backoff: exponential, delay: 0.002', [0.002, 0.004, 0.008]],
  ])('with %s waits %j', async (then, expected) => {
    const { delays, said } = await failing(
      `- { step: a, tool: ${task('outcome.error.retryable', `attempts: 4, ${then}`, '503')} }`,
    );
    expect([delays, said]).toEqual([expected, [1, 2, 3, 4]]);
  });

  it('fails when exhausted, even on a success', async () => {
    const { error, said } = await failing(`- { step: a, tool: ${task('true', 'delay: 0', 'false')} }`);
    expect([error?.code, said]).toEqual(['RETRY_EXHAUSTED', [1, 2, 3]]);
  });

  it('resumes a list where it waited, with all that was set, and counts afresh for the next task', async () => {
    const flaky = task('outcome.error', 'attempts: 2, delay: 0.001', '_attempt < 2');
    const { said } = await complete(`
      - step: a
        tool:
          - { name: first, kind: probe, say: 12345678901234567890, set: { iter.a: 1, step.b: 2, c: 3, ctx.d: 4 } }
          - ${flaky}
          - ${flaky}
          - { kind: probe, say: "{{ [first, iter.a, step.b, c, ctx.d] }}" }`);
    expect(said).toEqual([12345678901234567890n, 1, 2, 1, 2, [12345678901234567890n, 1, 2, 3, 4]]);
  });
});

describe('"retry" in a case rule', () => {
  const playbook = (fail: string, then = ''): string => `
    - step: a
      tool: { kind: probe, ${attempts(fail)} }
      case: [{ when: error.retryable, then: { retry: { initial_delay: 0.001 }, ${then} } }]
    - { step: rescue }`;

  it('backs off without jitter', async () => {
    const { said, delays } = await complete(playbook('503 if attempt < 3 else false'));
    expect([said, delays]).toEqual([
      [1, 2, 3],
      [0.001, 0.002],
    ]);
  });

  it('fails when exhausted, unless the rule also routes', async () => {
    expect((await failing(playbook('503'))).said).toEqual([1, 2, 3]);
    expect((await complete(playbook('503', 'next: rescue'))).trail).toEqual(['a', 'rescue']);
  });
});
