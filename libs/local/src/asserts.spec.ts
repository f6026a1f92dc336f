import { complete, failing } from '../test/harness';

const asserting = (contract: string): string =>
  `- { step: a, tool: probe, args: { user: { id: 0 } }, say: { rows: [{ n: null }] }, assert: ${contract} }`;

describe('assert', () => {
  it('accepts paths that exist, with or without "data.", whatever their value', async () => {
    const { said } = await complete(
      asserting('{ expects: [user.id, data.user], returns: [data.rows, "rows[0].n"] }'),
    );
    expect(said).toHaveLength(1);
  });

  it('names every missing input, before the call', async () => {
    const { error, said } = await failing(asserting('{ expects: [user.name, user.id, token] }'));
    expect([error?.message, said]).toEqual(['assert.expects: the input has no "user.name", "token"', []]);
  });

  it('names a missing output, and keeps the value', async () => {
    const { error, steps } = await failing(asserting('{ returns: [data.total] }'));
    expect(error?.message).toBe('assert.returns: the result has no "data.total"');
    expect(steps['a']?.result).toMatchObject({ rows: [{ n: null }] });
  });

  it('checks a step that has no tool', async () => {
    const { error } = await failing('- { step: start, assert: { expects: [day] } }');
    expect(error?.message).toContain('"day"');
  });
});
