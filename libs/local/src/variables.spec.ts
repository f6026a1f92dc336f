import { complete } from '../test/harness';

const reading = (header: string, expression: string): string =>
  `${header}\nworkflow: [{ step: read, tool: { kind: noop, result: "{{ ${expression} }}" } }]`;

describe('the workload', () => {
  const NESTED = 'workload: { db: { host: a, port: 1 }, n: 1 }';

  it('has its keys replaced by the payload, or merged deeply on request', async () => {
    const payload = { db: { host: 'b' } };
    expect((await complete(reading(NESTED, 'workload'), { payload })).result).toEqual({
      db: { host: 'b' },
      n: 1,
    });
    expect((await complete(reading(NESTED, 'workload.db'), { payload, merge: true })).result).toEqual({
      host: 'b',
      port: 1,
    });
  });

  it('is rendered once, in order, seeing the payload, the environment and the run', async () => {
    const header =
      'workload: { a: "{{ given }}{{ payload.given }}", b: "{{ a }}-{{ env.REGION }}", id: "{{ job.uuid }}" }';
    const { result, execution_id } = await complete(reading(header, '[b, id]'), {
      payload: { given: 'x' },
      env: { REGION: 'eu' },
    });
    expect(result).toEqual(['xx-eu', execution_id]);
  });

  it('can name things by a "timestamp" in seconds, unless it is given one', async () => {
    const playbook = reading('workload: { name: "scratch-{{ timestamp }}" }', 'name');
    expect((await complete(playbook)).result).toMatch(/^scratch-\d{10}$/);
    expect((await complete(playbook, { payload: { timestamp: 7 } })).result).toBe('scratch-7');
  });

  it('never renders the payload', async () => {
    expect((await complete(reading('', 'workload.text'), { payload: { text: '{{ 1 + 1 }}' } })).result).toBe(
      '{{ 1 + 1 }}',
    );
  });

  it('gives the entry step the payload as args, under those that it computes', async () => {
    const { result } = await complete(
      '- { step: a, tool: probe, args: { fixed: 0, twice: "{{ workload.twice * 2 }}" } }',
      {
        payload: { fixed: 1, twice: 2, extra: 3 },
      },
    );
    expect(result).toEqual({ fixed: 1, twice: 4, extra: 3 });
  });
});

describe('variables', () => {
  it('start from the payload\'s "ctx"', async () => {
    expect(
      (await complete(reading('', '[ctx.n, vars.n, workload.n]'), { payload: { ctx: { n: 1 } } })).result,
    ).toEqual([1, 1, 1]);
  });

  it.each(['vars', 'result', 'set', 'set_ctx'])(
    'are written by "%s", each seeing those before it',
    async (key) => {
      const { result } = await complete(`
      workload: { a: default, other: 0 }
      workflow:
        - step: make
          tool: { kind: noop, result: { n: 2 } }
          ${key}: { a: "{{ make.n }}", b: "{{ ctx.a + result.n }}" }
          next: read
        - { step: read, tool: { kind: noop, result: "{{ [a, vars.b, workload.a, workload.b, ctx.other] }}" } }`);
      expect(result).toEqual([2, 4, 'default', 4, 0]);
    },
  );

  it('skip an entry of "vars" that fails, with a warning', async () => {
    const { result, warnings } = await complete(`
      - { step: make, vars: { bad: "{{ 1 / 0 }}", absent: "{{ result.nothing }}", good: 1 }, next: read }
      - { step: read, tool: { kind: noop, result: "{{ ctx }}" } }`);
    expect([result, warnings]).toEqual([{ good: 1 }, [expect.stringContaining('"bad" is not set')]]);
  });

  it('take a dotted write without changing the value that it was copied from', async () => {
    const { result } = await complete(`
      - { step: make, tool: { kind: probe, say: { a: 1 } }, set: { ctx.copy: "{{ make }}", ctx.copy.b: 2 }, next: read }
      - { step: read, tool: { kind: noop, result: "{{ [make, ctx.copy] }}" } }`);
    expect(result).toEqual([{ a: 1 }, { a: 1, b: 2 }]);
  });
});
