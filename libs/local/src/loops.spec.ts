import type { Value } from '@noetl/template';
import { setImmediate as nextTick } from 'node:timers/promises';
import { complete, failing } from '../test/harness';

const over = (loop: string, say = 'item'): string =>
  `- { step: each, loop: { ${loop} }, tool: { kind: probe, say: "{{ ${say} }}" } }`;

describe('the spellings of a loop', () => {
  const report = { results: [2, 4], stats: { total: 2, success: 2, failed: 0 } };

  it.each([
    ['loop: { collection: [1, 2], element: n }, tool: probe, say: "{{ n * 2 }}"', [2, 4]],
    ['type: iterator, collection: [1, 2], element: n, task: { tool: probe, say: "{{ n * 2 }}" }', [2, 4]],
    ['loop: { in: [1, 2], iterator: n, mode: parallel }, tool: { kind: probe, say: "{{ n * 2 }}" }', report],
    [
      'loop: { in: [1, 2], iterator: n, spec: { mode: sequential } }, tool: { kind: probe, say: "{{ iter.n * 2 }}" }',
      report,
    ],
    ['tool: { kind: probe, iterator: { items: [1, 2], item: n }, say: "{{ n * 2 }}" }', report],
  ])('%s', async (body, aggregate) => {
    const { steps, result } = await complete(`
      - { step: each, ${body}, next: read }
      - { step: read, tool: { kind: noop, result: "{{ [each.data, each.results, each.data[1], each.results | length] }}" } }`);
    expect(steps['each']?.result).toEqual(aggregate);
    expect(result).toEqual([[2, 4], [2, 4], 4, 2]);
  });
});

describe('the collection', () => {
  it.each<[Value, Value[]]>([
    ['[1, 2]', [1, 2]],
    ["['a', True]", ['a', true]],
    ['', []],
    [null, []],
    ['word', ['word']],
    [{ a: 1 }, [{ a: 1 }]],
    [0, [0]],
  ])('%j has the items %j', async (given, items) => {
    expect((await complete(over('in: "{{ given }}"'), { payload: { given } })).said).toEqual(items);
  });

  it('fails the step if it is undefined', async () => {
    expect((await failing(over('in: "{{ workload.absent }}"'))).error?.message).toContain('workload.absent');
  });

  it.each([
    ['in', { results: [], stats: { total: 0, success: 0, failed: 0 } }],
    ['collection', []],
  ])('written as an empty "%s" still routes', async (key, aggregate) => {
    const { steps, trail } = await complete(`
      - { step: each, loop: { ${key}: [] }, tool: probe, next: [{ step: after, when: event.name == 'loop.done' }] }
      - { step: after }`);
    expect([steps['each']?.result, trail]).toEqual([aggregate, ['each', 'after']]);
  });

  it('is filtered, sorted stably, limited and chunked, in that order', async () => {
    const options =
      'collection: [b2, x0, c1, a2, d3, e1], where: "item != \'x0\'", order_by: "item[1]", limit: 3, chunk: 2';
    expect((await complete(over(options, 'batch'))).said).toEqual([['c1', 'e1'], ['b2']]);
  });

  it('says when its items cannot be sorted', async () => {
    expect((await failing(over('collection: [1, a], order_by: item'))).error?.message).toContain('order_by');
  });

  it('is evaluated afresh when the step is entered again', async () => {
    const { said } = await complete(`
      - step: each
        loop: { in: "{{ range(ctx.size | default(1)) | list }}" }
        tool: { kind: probe, say: "{{ item }}" }
        set_ctx: { size: "{{ each.stats.total + 1 }}" }
        next: { arcs: [{ step: each, when: ctx.size < 4 }] }`);
    expect(said).toEqual([0, 0, 1, 0, 1, 2]);
  });
});

describe('an item', () => {
  it.each([
    ['[loop_index, index]', [0, 0], [1, 1]],
    ['[loop.index, loop.first, loop.length, loop.element]', [0, true, 2, 'a'], [1, false, 2, 'b']],
    ['[_loop.current_index, _loop.item, _loop.count]', [0, 'a', 2], [1, 'b', 2]],
    ['[iter._index, iter._first, iter._last, iter.item]', [0, true, false, 'a'], [1, false, true, 'b']],
    ['each.result_index', 0, 1],
  ])('sees %s', async (names, ...seen) => {
    expect((await complete(over('collection: [a, b], enumerate: true', names))).said).toEqual(seen);
  });

  it('has an "iter" of its own, and shares "ctx"', async () => {
    const { said } = await complete(`
      - step: each
        loop: { in: [1, 2, 3] }
        tool:
          - kind: probe
            say: "{{ [iter.seen | default(none), ctx.sum | default(0)] }}"
            set: { iter.seen: true, ctx.sum: "{{ (ctx.sum | default(0)) + item }}" }`);
    expect(said).toEqual([
      [null, 0],
      [null, 1],
      [null, 3],
    ]);
  });

  it("of a task list gives each task's value, over the keys of the last", async () => {
    const { result } = await complete(`
      - step: each
        loop: { in: [1] }
        tool: [{ name: a, kind: noop, result: 1 }, { name: b, kind: noop, result: { n: 2 } }]`);
    expect(result).toMatchObject({ results: [{ a: 1, b: { n: 2 }, n: 2 }] });
  });
});

describe('concurrency', () => {
  it.each([
    ['spec: {}', 1],
    ['mode: sequential, concurrency: 4', 1],
    ['mode: async, concurrency: 3', 3],
    ['spec: { mode: parallel }', 8],
    ['spec: { mode: parallel, max_in_flight: "{{ 1 + 1 }}" }', 2],
  ])('under %s is %i, and results keep their order', async (settings, width) => {
    let [running, most] = [0, 0];
    const items = [...Array(12).keys()];
    const { result } = await complete(over(`in: [${items.join()}], ${settings}`), {
      async probe({ input }) {
        most = Math.max(most, ++running);
        for (let turn = Number(input['say']); turn < 24; turn += 1) await nextTick();
        running -= 1;
        return input['say']!;
      },
    });
    expect(most).toBe(width);
    expect(result).toMatchObject({ results: items });
  });
});

describe('failed items', () => {
  const flaky = (key: string, routing: string): string => `
    - step: each
      loop: { ${key}: [1, 2, 3] }
      tool: { kind: probe, say: "{{ item }}", fail: "{{ item == 2 }}" }
      ${routing}
    - { step: after }`;

  it('of a "collection" leave a null, and fail the step after the rest', async () => {
    const { steps, trail, error } = await failing(flaky('collection', 'next: after'));
    expect(steps['each']?.result).toMatchObject({
      data: [1, null, 3],
      errors: [{ index: 1, message: 'the probe failed' }],
    });
    expect([trail, error?.item]).toEqual([['each'], 1]);
  });

  it.each(['true', "event.name == 'loop.done'", 'each.stats.total == 3', "each.status == 'success'"])(
    'of "in" are counted and routed past by %s, and the run fails at its end',
    async (guard) => {
      const { steps, trail } = await failing(flaky('in', `next: [{ step: after, when: "${guard}" }]`));
      expect(steps['each']?.result).toMatchObject({
        results: [1, { status: 'error', error: { code: 'PROBE' } }, 3],
        stats: { total: 3, success: 2, failed: 1 },
      });
      expect(trail).toEqual(['each', 'after']);
    },
  );

  it.each([
    ['in', 'next: [{ step: after, when: each.stats.failed > 0 }]'],
    ['in', 'next: [{ step: after, when: error is defined }]'],
    ['in', 'case: [{ when: result.stats.failed == 1, then: { next: after } }]'],
    ['in', `case: [{ when: event.name == 'call.error', then: { next: after } }]`],
    ['collection', 'next: [{ step: after, when: each.errors }]'],
  ])('of "%s" are answered by %s', async (key, routing) => {
    const { said, trail } = await complete(flaky(key, routing));
    expect([said, trail]).toEqual([
      [1, 2, 3],
      ['each', 'after'],
    ]);
  });
});

describe('after the last item', () => {
  it('variables see the aggregate and the args of the step', async () => {
    const { result } = await complete(`
      - step: each
        args: { unit: kg }
        loop: { in: [1, 2] }
        tool: { kind: noop, result: "{{ item }}" }
        vars: { total: "{{ result.results | sum }} {{ args.unit }}" }
        next: read
      - { step: read, tool: { kind: noop, result: "{{ total }}" } }`);
    expect(result).toBe('3 kg');
  });
});
