import { run, untilCancelled, type TestOptions } from '../test/harness';

/** Cancels the run from within its first probe. */
function cancelledByProbe(answer: NonNullable<TestOptions['probe']>): TestOptions {
  const controller = new AbortController();
  return {
    signal: controller.signal,
    probe(call) {
      setImmediate(() => controller.abort('enough'));
      return answer(call);
    },
  };
}

describe('cancelling a run', () => {
  it('stops its running items, and starts no more', async () => {
    const { status, steps, said, events } = await run(
      '- { step: a, tool: probe, loop: { in: [1, 2, 3], mode: parallel, concurrency: 2 }, next: b }\n- { step: b }',
      cancelledByProbe(untilCancelled),
    );
    expect([status, steps]).toEqual(['CANCELLED', { a: { status: 'CANCELLED', result: null } }]);
    expect(said.length).toBeLessThanOrEqual(2);
    expect(events.at(-1)).toMatchObject({ type: 'execution.cancelled', reason: 'enough' });
  });

  it('ends a sub-playbook that waits between attempts', async () => {
    const playbooks = {
      child: '- { step: b, tool: probe, retry: { initial_delay: 600, max_delay: 600, retry_when: true } }',
    };
    const { said, events } = await run('- { step: a, tool: playbook, path: child }', {
      ...cancelledByProbe(() => 1),
      playbooks,
    });
    expect(said).toHaveLength(1);
    expect(events.filter(({ type }) => type === 'execution.cancelled')).toHaveLength(2);
  });

  it.each([
    ['routes', '- { step: a, tool: probe, next: a }'],
    [
      'jumps',
      '- { step: a, tool: [{ name: t, kind: probe, spec: { policy: { rules: [{ else: { do: jump, to: t } }] } } }] }',
    ],
  ])('is noticed by %s that never wait', async (_name, playbook) => {
    expect(
      (
        await run(
          playbook,
          cancelledByProbe(() => 1),
        )
      ).status,
    ).toBe('CANCELLED');
  });

  it('before it starts calls no tool', async () => {
    const { status, said } = await run('- { step: a, tool: probe }', { signal: AbortSignal.abort('early') });
    expect([status, said]).toEqual(['CANCELLED', []]);
  });
});
