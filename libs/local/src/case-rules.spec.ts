import { complete, failing } from '../test/harness';

const withRules = (rules: string, extra = ''): string => `
  - step: work
    tool: { kind: probe, say: { n: 5 }, fail: "{{ workload.broken }}" }
    ${extra}
    case: ${rules}
    next: fallback
  - { step: fallback }
  - { step: a, tool: probe }
  - { step: b, tool: { kind: noop, result: "{{ ctx }}" } }`;

const BROKEN = { payload: { broken: true } };
const on = (event: string, then: string): string => `{ when: event.name == '${event}', then: ${then} }`;

describe('case rules', () => {
  it('are tried on each event in turn', async () => {
    const rules = ['step.exit', 'call.error', 'call.done', 'step.enter'].map((event) =>
      on(event, '{ log: "{{ event.step }} {{ event.name }}" }'),
    );
    const { output } = await complete(withRules(`[${rules.join()}]`));
    expect(output).toEqual(['work step.enter', 'work call.done', 'work step.exit']);
  });

  it('fire once without an event test, and only the first that holds', async () => {
    const rules =
      '[{ when: result.n > 1, then: { log: first } }, { when: result.n > 2, then: { log: second } }, { else: { log: else } }]';
    const { output, trail } = await complete(withRules(rules));
    expect([output, trail]).toEqual([['first'], ['work', 'fallback']]);
  });

  it.each([
    ['{ next: a }', ['a']],
    ['{ next: [{ step: a }, { step: b }] }', ['a', 'b']],
    ['[{ step: a }, { step: b }]', ['a', 'b']],
    ['{ call: { step: a } }', ['a']],
  ])('route by %s in place of "next"', async (then, taken) => {
    expect((await complete(withRules(`[{ when: this.n == 5, then: ${then} }]`))).trail).toEqual([
      'work',
      ...taken,
    ]);
  });

  it('fall back on "else", wherever it stands', async () => {
    const rules = (n: number): string =>
      `[{ else: [{ step: b }] }, { when: response.n == ${n}, then: { next: a } }]`;
    expect((await complete(withRules(rules(5)))).trail).toEqual(['work', 'a']);
    expect((await complete(withRules(rules(6)))).trail).toEqual(['work', 'b']);
  });

  it('see the variables of their step', async () => {
    const { trail } = await complete(
      withRules('[{ when: vars.n == 5, then: { next: a } }]', 'vars: { n: "{{ result.n }}" }'),
    );
    expect(trail).toEqual(['work', 'a']);
  });

  it.each(['{ k: 1 }', '{ ctx: { k: 1 } }', '[{ name: k, value: 1 }]'])(
    'set variables with %s',
    async (set) => {
      expect((await complete(withRules(`[{ when: true, then: { next: b, set: ${set} } }]`))).result).toEqual({
        k: 1,
      });
    },
  );

  it('run set, sink, result and next in that order, however they are written', async () => {
    const then = `{ next: { step: a, args: { value: "{{ result }}" } }, result: { from: ctx.saved }, sink: { name: saved, data: "{{ ctx.k + result.n }}" }, set: { k: 1 } }`;
    const { steps, result } = await complete(withRules(`[{ when: true, then: ${then} }]`));
    expect([steps['work']?.result, result]).toEqual([6, { value: 6 }]);
  });

  it('can fail the step, also before its call', async () => {
    const after = await failing(
      withRules('[{ when: result.n > 1, then: { fail: "{{ result.n }} is too many" } }]'),
    );
    const before = await failing(withRules(`[${on('step.enter', '{ fail: true }')}]`));
    expect([after.error?.message, before.said]).toEqual(['5 is too many', []]);
  });
});

describe('case rules after a failure', () => {
  it('handle it by routing', async () => {
    const { result } = await complete(
      withRules(`[${on('call.error', '{ next: { step: a, args: { why: "{{ error.message }}" } } }')}]`),
      BROKEN,
    );
    expect(result).toMatchObject({ why: 'the probe failed' });
  });

  it.each([
    on('call.error', '{ log: noted }'),
    on('step.exit', '{ next: a }'),
    '{ when: true, then: { next: a } }',
    '{ else: { next: a } }',
  ])('do not handle it with %s', async (rule) => {
    expect((await failing(withRules(`[${rule}]`), BROKEN)).trail).toEqual(['work']);
  });
});

describe('case rules in a loop', () => {
  const LOOP = 'loop: { in: [1, 2, 3] }';

  it('see each item, and route once after the last', async () => {
    const { output, said, trail } = await complete(
      withRules('[{ when: item < 3, then: { log: "{{ item }}", next: a } }]', LOOP),
    );
    expect([output, trail]).toEqual([
      ['1', '2'],
      ['work', 'a'],
    ]);
    expect(said).toEqual([{ n: 5 }, { n: 5 }, { n: 5 }, null]);
  });

  it('pass the aggregate as "loop_results"', async () => {
    const { result } = await complete(withRules(`[${on('loop.done', '{ next: a }')}]`, LOOP));
    expect(result).toMatchObject({ loop_results: { stats: { total: 3 } } });
  });

  it.each([
    [3, 'a'],
    [4, 'b'],
  ])('take either a rule on the aggregate or its "else", never both', async (total, taken) => {
    const rules = `[{ when: work.stats.total == ${total}, then: { next: a } }, { else: { next: b } }]`;
    expect((await complete(withRules(rules, LOOP))).trail).toEqual(['work', taken]);
  });
});
