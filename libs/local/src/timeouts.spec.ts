import { run, untilCancelled } from '../test/harness';

describe("a step's timeout", () => {
  it('stops its task and fails the run at the line that set it', async () => {
    const { status, error } = await run('- step: a\n  timeout: 0.01\n  tool: { kind: probe }', {
      probe: untilCancelled,
    });
    expect(status).toBe('FAILED');
    expect(error).toMatchObject({ code: 'STEP_TIMEOUT', kind: 'timeout', step: 'a', line: 5 });
  });

  it('stops every item of a loop, and can be answered by a handler', async () => {
    const signals: AbortSignal[] = [];
    const { status, trail, result } = await run(
      `
      - step: a
        spec: { timeout: 0.05 }
        loop: { in: [1, 2, 3], spec: { mode: parallel, max_in_flight: 2 } }
        tool: { kind: probe }
        next: { arcs: [{ step: late, when: "{{ error.kind == 'timeout' }}" }, { step: done }] }
      - { step: late, tool: { kind: noop, result: '{{ a.status }}' } }
      - { step: done }`,
      { probe: (call) => (signals.push(call.signal), untilCancelled(call)) },
    );
    expect([status, trail, result]).toEqual(['COMPLETED', ['a', 'late'], 'error']);
    expect(signals.map(({ aborted }) => aborted)).toEqual([true, true]);
  });

  it('covers the waits between attempts', async () => {
    const { error, said } = await run(
      '- { step: a, timeout: 0.05, tool: { kind: probe, fail: true, retry: { initial_delay: 60 } } }',
    );
    expect([error?.code, said.length]).toEqual(['STEP_TIMEOUT', 1]);
  });

  it('cancels a sub-playbook', async () => {
    const { error, events } = await run(
      '- { step: a, timeout: 0.05, tool: { kind: playbook, path: child } }',
      {
        playbooks: { child: '- { step: b, tool: probe }' },
        probe: untilCancelled,
      },
    );
    expect(error?.code).toBe('STEP_TIMEOUT');
    expect(events.map(({ type }) => type)).toContain('execution.cancelled');
  });

  it('does not outlast its step, and may be a template', async () => {
    const { status } = await run(
      `
      workload: { seconds: 0.02 }
      workflow:
        - { step: a, timeout: '{{ seconds }}', next: b }
        - { step: b, tool: probe }`,
      { probe: () => new Promise((resolve) => setTimeout(resolve, 60, null)) },
    );
    expect(status).toBe('COMPLETED');
  });

  it('must give a number', async () => {
    const { error } = await run(`- { step: a, timeout: "{{ 'soon' }}" }`);
    expect(error?.message).toBe('"timeout" must be a number of at least 0, not "soon"');
  });
});

it("a run's timeout fails it, and no handler can answer", async () => {
  const { status, error, steps } = await run(
    `
    executor: { spec: { timeout: 0.02 } }
    workflow:
      - { step: a, tool: probe, next: [{ step: b, when: '{{ error is defined }}' }] }
      - { step: b }`,
    { probe: untilCancelled },
  );
  expect([status, error?.code, steps]).toEqual([
    'FAILED',
    'RUN_TIMEOUT',
    { a: { status: 'CANCELLED', result: null } },
  ]);
});
