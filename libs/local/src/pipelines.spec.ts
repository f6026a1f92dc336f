import { complete, failing } from '../test/harness';

const rules = (...list: string[]): string => `spec: { policy: { rules: [${list.join(', ')}] } }`;

describe('a task list', () => {
  it('lets each task read those before it', async () => {
    const { said } = await complete(`
      - step: work
        tool:
          - { kind: probe, say: "{{ [_prev, _task, _attempt] }}" }
          - { name: load, kind: noop, result: { n: 5 } }
          - { kind: probe, say: "{{ [load.n, results.load.n, _prev.n, output.data.n, outcome.status, output, task_0[1]] }}" }`);
    expect(said).toEqual([
      [null, 'task_0', 1],
      [5, 5, 5, 5, 'ok', { n: 5 }, 'task_0'],
    ]);
  });

  it("has its last task's value, and keeps the others readable", async () => {
    const { steps, result } = await complete(`
      - step: work
        tool: [{ name: a, kind: noop, result: { n: 1 } }, { b: { kind: noop, spec: { result: { n: 2 } } } }]
        next: read
      - step: read
        tool: { kind: noop, result: "{{ [work.n, work.results.a.n, work.results.b.n, work._prev.n, work.status] }}" }`);
    expect([steps['work']?.result, result]).toEqual([{ n: 2 }, [2, 1, 2, 2, 'ok']]);
  });

  it('stops at the first error, and names the task', async () => {
    const { said, error } = await failing(
      '- { step: work, tool: [{ name: bad, kind: probe, say: 1, fail: true }, { kind: probe, say: 2 }] }',
    );
    expect([said, error?.task]).toEqual([[1], 'bad']);
  });

  it('finds tool fields among the input', async () => {
    const { result } = await complete('- { step: a, tool: [{ kind: shell, input: { command: echo hi } }] }');
    expect(result).toMatchObject({ exit_code: 0, stdout: expect.stringContaining('hi') });
  });
});

describe('a rule', () => {
  it.each([
    '{ when: outcome.error, then: { do: continue } }',
    '{ else: { then: { do: continue } } }',
    '{ else: { do: continue } }',
    '{ else: null, then: { do: continue } }',
  ])('written as %s swallows an error', async (rule) => {
    const { result } = await complete(`
      - step: work
        tool:
          - { kind: noop, result: kept }
          - { name: bad, kind: probe, fail: true, ${rules(rule)} }
          - { kind: noop, result: "{{ [_prev, bad.status, outcome.error.code] }}" }`);
    expect(result).toEqual(['kept', 'error', 'PROBE']);
  });

  it('jumps backward and forward', async () => {
    const again = '{ when: _prev < 3, then: { do: jump, to: count, set_iter: { n: "{{ _prev }}" } } }';
    const { said } = await complete(`
      - step: work
        tool:
          - name: count
            kind: probe
            say: "{{ (iter.n | default(0)) + 1 }}"
            ${rules(again, '{ else: { do: jump, to: last } }')}
          - { kind: probe, say: skipped }
          - { name: last, kind: probe, say: last }`);
    expect(said).toEqual([1, 2, 3, 'last']);
  });

  it('breaks out of one item, and the step routes as usual', async () => {
    const { said } = await complete(`
      - step: work
        loop: { in: [1, 2] }
        tool:
          - { kind: noop, ${rules('{ when: item == 1, then: { do: break } }')} }
          - { kind: probe, say: "{{ item }}" }
        next: { arcs: [{ step: after }] }
      - { step: after, tool: probe, say: after }`);
    expect(said).toEqual([2, 'after']);
  });

  it('fails a task that succeeded, and still makes its writes', async () => {
    const rule =
      '{ when: output.data < 1, then: { do: fail, message: "got {{ output }}", set_ctx: { why: empty } } }';
    const { result } = await complete(`
      - { step: work, tool: { kind: noop, result: 0, ${rules(rule)} }, next: [{ step: read, when: error }] }
      - { step: read, tool: { kind: noop, result: "{{ [work.error.message, ctx.why] }}" } }`);
    expect(result).toEqual(['got 0', 'empty']);
  });

  it('renders all its writes before it makes any', async () => {
    const swap = '{ else: { then: { set_ctx: { a: "{{ ctx.b }}", b: "{{ ctx.a }}" } } } }';
    const { result } = await complete(
      `- { step: work, tool: [{ kind: noop, ${rules(swap)} }, { kind: noop, result: "{{ [ctx.a, ctx.b] }}" }] }`,
      { payload: { ctx: { a: 1, b: 2 } } },
    );
    expect(result).toEqual([2, 1]);
  });
});

describe('set', () => {
  it('runs for the task, its rule, the step and the chosen arc, in that order', async () => {
    const add = (mark: string): string => `set: { ctx.order: "{{ ctx.order | default('') }}${mark}" }`;
    const { result } = await complete(`
      - step: work
        tool: { kind: noop, ${add('t')}, ${rules(`{ else: { then: { ${add('r')} } } }`)} }
        ${add('s')}
        next: { arcs: [{ step: read, when: false, ${add('x')} }, { step: read, when: ctx.order == 'trs', ${add('a')} }] }
      - { step: read, tool: { kind: noop, result: "{{ ctx.order }}" } }`);
    expect(result).toBe('trsa');
  });

  it('keeps "iter", "step" and bare names to the step', async () => {
    const read = '{ kind: probe, say: "{{ [iter.a, step.b, c] }}" }';
    const { said } = await complete(`
      - step: work
        tool: [{ kind: noop, set: { iter.a: 1, step.b: 2, c: 3 } }, ${read}]
        next: [{ step: later, when: step.b + c == 5 }]
      - { step: later, tool: [${read}] }`);
    expect(said).toEqual([
      [1, 2, 3],
      [null, null, null],
    ]);
  });

  it('is not made by a task that failed', async () => {
    const { result } = await complete(`
      - step: work
        tool:
          - { kind: probe, fail: true, set: { ctx.seen: true }, ${rules('{ else: { do: continue } }')} }
          - { kind: noop, result: "{{ ctx.seen is defined }}" }`);
    expect(result).toBe(false);
  });
});
