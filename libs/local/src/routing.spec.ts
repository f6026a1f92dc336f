import { complete, failing } from '../test/harness';

describe('the entry step', () => {
  it.each([
    ['the first step', '[{ step: a }, { step: b }]', '{}', 'a'],
    ['"start"', '[{ step: a }, { step: start }]', '{}', 'start'],
    ['"entry_step"', '[{ step: start }, { step: b }]', '{ entry_step: b }', 'b'],
  ])('can be %s', async (_name, workflow, spec, entry) => {
    const { trail } = await complete(`executor: { spec: ${spec} }\nworkflow: ${workflow}`);
    expect(trail).toEqual([entry]);
  });

  it('can be chosen by the caller, and must exist', async () => {
    const playbook = '- { step: a, next: b }\n- { step: b }';
    expect((await complete(playbook, { entry: 'b' })).trail).toEqual(['b']);
    expect((await failing(playbook, { entry: 'c' })).error?.code).toBe('UNKNOWN_STEP');
  });
});

describe('next', () => {
  const from = (next: string, header = ''): string =>
    `${header}\nworkflow: [{ step: start, next: ${next} }, { step: a }, { step: b }, { step: c }]`;

  it.each([
    ['a name', 'a', ['a']],
    ['an entry', '{ step: a }', ['a']],
    ['all of a list', '[a, { step: b }]', ['a', 'b']],
    [
      'every guard that holds, and no default',
      '[{ step: a, when: 1 < 2 }, { step: b, when: 2 < 3 }, c]',
      ['a', 'b'],
    ],
    ['the unguarded entries when no guard holds', '[b, { step: a, when: 1 > 2 }, c]', ['b', 'c']],
    ['"then"', '[{ when: true, then: [a, b] }, { else: [c] }]', ['a', 'b']],
    ['"else"', '[{ when: false, then: [a] }, { else: [c] }]', ['c']],
    ['nothing when nothing matches', '[{ step: a, when: false }]', []],
    [
      'the first matching arc',
      '{ arcs: [{ step: a, when: false }, { step: b, when: true }, { step: c }] }',
      ['b'],
    ],
    ['a last unguarded arc', '{ arcs: [{ step: a, when: false }, { step: c }] }', ['c']],
    [
      'every inclusive arc',
      '{ spec: { mode: inclusive }, arcs: [{ step: a, when: true }, { step: b, when: false }, { step: c }] }',
      ['a', 'c'],
    ],
    [
      'the first rule of a nested case',
      '[{ case: [{ when: true, then: [a] }, { when: true, then: [b] }] }]',
      ['a'],
    ],
    ['nothing, quietly', '{ spec: { on_no_match: quiet }, arcs: [{ step: a, when: false }] }', []],
  ])('takes %s', async (_name, next, taken) => {
    expect((await complete(from(next))).trail).toEqual(['start', ...taken]);
  });

  it('takes only the first match under the local profile', async () => {
    const next = '[{ step: a, when: true }, { step: b, when: true }]';
    expect((await complete(from(next, 'executor: { profile: local }'))).trail).toEqual(['start', 'a']);
  });

  it('fails a dead end under "no_next_is_error"', async () => {
    const { error } = await failing(
      from('[{ step: a, when: false }]', 'executor: { spec: { no_next_is_error: true } }'),
    );
    expect(error).toMatchObject({ code: 'NO_ROUTE', step: 'start' });
  });

  it.each([false, null, 0, '', [], {}, 'FALSE', '0', 'No', 'none', 'null'].map((value) => [value]))(
    'counts %j as false',
    async (flag) => {
      const { trail } = await complete(from('[{ step: a, when: "{{ flag }}" }, b]'), { payload: { flag } });
      expect(trail).toEqual(['start', 'b']);
    },
  );

  it('compares the sides of a guard that is written outside its braces', async () => {
    const { trail } = await complete(from('[{ step: a, when: "{{ mode }} == fast" }, b]'), {
      payload: { mode: 'fast' },
    });
    expect(trail).toEqual(['start', 'a']);
  });

  it('counts a guard that cannot be evaluated as false, with a warning', async () => {
    const { trail, warnings } = await complete(from('[{ step: a, when: "{{ 1 / 0 }}" }, b]'));
    expect(trail).toEqual(['start', 'b']);
    expect(warnings).toEqual([expect.stringContaining('counts as false')]);
  });
});

describe('args', () => {
  it('rise from the tool through the step to the route, which renders them at its source', async () => {
    const { result } = await complete(`
      - step: start
        tool: { kind: noop, result: { n: 7 } }
        next: [{ step: use, args: { c: "{{ result.n }}" } }]
      - step: use
        args: { b: step, c: step }
        tool: { kind: probe, args: { a: tool, b: tool, c: tool } }`);
    expect(result).toEqual({ a: 'tool', b: 'step', c: 7 });
  });

  it.each(['args', 'input', 'with', 'data', 'set'])('are passed by a route as "%s"', async (key) => {
    const { result } = await complete(`
      - { step: start, next: { arcs: [{ step: use, ${key}: { n: 1 } }] } }
      - { step: use, tool: [{ kind: noop, result: "{{ [args.n, input.n, n] }}" }] }`);
    expect(result).toEqual([1, 1, 1]);
  });

  it.each([
    ['by name', 'tool: { kind: noop }, args: { n: 1 }', 'n'],
    ['as a whole', 'tool: { kind: noop }, args: { n: 1 }', '(input | tojson)[-2] | int'],
    ['when one template gives them all', `tool: { kind: noop }, args: "{{ {'n': 1} }}"`, 'args.n'],
    ['as "data" in a flat step', 'tool: noop, data: { n: 1 }', 'data.n'],
  ])("are seen by the step's routes %s", async (_name, body, read) => {
    const { trail } = await complete(`
      - { step: start, ${body}, next: [{ step: seen, when: "{{ ${read} == 1 }}" }] }
      - { step: seen }`);
    expect(trail).toEqual(['start', 'seen']);
  });
});

describe('joins', () => {
  it('wait for the longer branch, and run once with the args in arrival order', async () => {
    const { trail, result } = await complete(`
      - { step: start, next: [long, short] }
      - { step: short, tool: probe, next: [{ step: join, args: { last: short, s: 1 } }] }
      - { step: long, tool: probe, next: longer }
      - { step: longer, tool: probe, next: [{ step: join, args: { last: long, l: 2 } }] }
      - { step: join, tool: probe }`);
    expect(trail).toEqual(['start', 'long', 'short', 'longer', 'join']);
    expect(result).toEqual({ last: 'long', s: 1, l: 2 });
  });

  it('go on when the other branch turns away', async () => {
    const { trail } = await complete(`
      - { step: start, next: [a, b] }
      - { step: a, next: join }
      - { step: b, tool: probe, next: [{ step: join, when: false }] }
      - { step: join }`);
    expect(trail).toEqual(['start', 'a', 'b', 'join']);
  });

  it('release the oldest when all wait for each other', async () => {
    const { trail } = await complete(`
      - { step: start, next: [a, b] }
      - { step: a, next: [{ step: b, when: false }] }
      - { step: b, next: [{ step: a, when: false }] }`);
    expect(trail).toEqual(['start', 'a', 'b']);
  });
});

describe('backward jumps', () => {
  it('run a step again and replace its value', async () => {
    const { said, result } = await complete(`
      - step: count
        tool: { kind: probe, say: { n: "{{ (count.n | default(0)) + 1 }}" } }
        next: { arcs: [{ step: count, when: count.n < 3 }] }`);
    expect(said).toEqual([{ n: 1 }, { n: 2 }, { n: 3 }]);
    expect(result).toEqual({ n: 3 });
  });

  it('keep the fan-out of each round parallel, and join it once', async () => {
    const { events } = await complete(
      `
      - { step: start, set: { round: "{{ (ctx.round | default(0)) + 1 }}" }, next: [a, b] }
      - { step: a, tool: probe, next: join }
      - { step: b, tool: probe, next: join }
      - { step: join, tool: probe, next: [{ step: start, when: ctx.round < 2 }] }`,
    );
    const round = ['issued a', 'issued b', 'completed a', 'completed b', 'issued join', 'completed join'];
    const commands = events.flatMap((event) =>
      'id' in event ? `${event.type.replace('command.', '')} ${event.step}` : [],
    );
    expect(commands).toEqual([...round, ...round]);
  });
});

describe('the end of a run', () => {
  it('treats "end" as an ordinary step that stops no other branch', async () => {
    const { said, result } = await complete(`
      - { step: start, next: [end, a] }
      - { step: end, tool: probe, say: end }
      - { step: a, tool: probe, say: a, next: b }
      - { step: b, tool: probe, say: b }`);
    expect(said).toEqual(['end', 'a', 'b']);
    expect(result).toBe('b');
  });

  it('runs "final_step" once, when nothing else is left', async () => {
    const { trail } = await complete(`
      executor: { spec: { final_step: tidy } }
      workflow: [{ step: start, next: [a, b] }, { step: tidy }, { step: a, tool: probe }, { step: b, tool: probe }]`);
    expect(trail).toEqual(['start', 'a', 'b', 'tidy']);
  });
});

describe('admission', () => {
  it.each([
    [
      'a rule',
      'spec: { policy: { admit: { rules: [{ when: n > 1, then: { allow: true } }, { else: { then: { allow: false } } }] } } }',
    ],
    ['"when"', 'when: n > 1'],
  ])('by %s skips a step and ends its branch', async (_name, admission) => {
    const playbook = `- { step: a, tool: probe, next: b, ${admission} }\n- { step: b }`;
    expect((await complete(playbook, { payload: { n: 1 } })).steps).toEqual({
      a: { status: 'SKIPPED', result: null },
    });
    expect((await complete(playbook, { payload: { n: 2 } })).trail).toEqual(['a', 'b']);
  });
});
