import { complete, failing, run } from '../test/harness';

describe('the limits of a run', () => {
  it.each([
    ['routes that go round', 'NOETL_MAX_STEPS', '- { step: a, tool: probe, next: a }', 5],
    [
      'jumps that go round',
      'NOETL_MAX_STEPS',
      '- { step: a, tool: [{ name: t, kind: probe, spec: { policy: { rules: [{ else: { do: jump, to: t } }] } } }] }',
      5,
    ],
    [
      'a long collection',
      'NOETL_MAX_LOOP_ITEMS',
      '- { step: a, tool: probe, loop: { in: [1, 2, 3, 4, 5, 6] } }',
      0,
    ],
    [
      'a cursor that never runs dry',
      'NOETL_MAX_LOOP_ITEMS',
      '- { step: a, tool: probe, loop: { cursor: { kind: noop, result: [1] }, max_in_flight: 1 } }',
      5,
    ],
    [
      'a playbook that calls itself',
      'NOETL_MAX_PLAYBOOK_DEPTH',
      '- { step: a, tool: [{ kind: probe }, { kind: playbook, path: test }] }',
      6,
    ],
  ])('stop %s, naming %s', async (_name, variable, playbook, calls) => {
    const { error, said } = await failing(playbook, { env: { [variable]: '5' } });
    expect(error?.message).toContain(variable);
    expect(said).toHaveLength(calls);
  });

  it('do not count loop items as steps', async () => {
    const { said } = await complete('- { step: a, tool: probe, loop: { in: [1, 2, 3] } }', {
      env: { NOETL_MAX_STEPS: '1' },
    });
    expect(said).toHaveLength(3);
  });

  it('must be whole numbers', async () => {
    await expect(run('- { step: a }', { env: { NOETL_MAX_STEPS: 'many' } })).rejects.toThrow(
      'NOETL_MAX_STEPS',
    );
  });
});
