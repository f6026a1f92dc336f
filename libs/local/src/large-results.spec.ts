import { complete, run } from '../test/harness';

const SMALL_LIMIT = 'output: { inline_max_bytes: 10 }';

it('adds a reference, a preview and the size to a large value, and keeps its fields', async () => {
  const rows = ['é'.repeat(40_000), 'last'];
  const { result, execution_id } = await complete(
    `
    - { step: make, tool: { kind: probe, say: { rows: "{{ rows }}" } }, next: read }
    - step: read
      tool:
        kind: noop
        result: "{{ [make._ref, make._preview, make._size_bytes, make._store, make.rows[1], make | list] }}"`,
    { payload: { rows } },
  );
  const ref = expect.stringMatching(`^noetl://execution/${execution_id}/result/[\\da-f]{32}$`) as string;
  expect(result).toEqual([
    { kind: 'result_ref', ref, store: 'kv' },
    `{"rows":["${'é'.repeat(507)}`,
    Buffer.byteLength(JSON.stringify({ rows })),
    'kv',
    'last',
    ['rows'],
  ]);
});

it.each([
  [65_536, 'none'],
  [65_537, 'kv'],
  [2 ** 20, 'object'],
])('puts %d bytes of JSON in the tier %s', async (bytes, tier) => {
  const { result } = await complete(
    `
    - { step: make, tool: { kind: noop, result: "{{ text }}" }, next: read }
    - { step: read, tool: { kind: noop, result: "{{ make._store | default('none') }}" } }`,
    { payload: { text: 'x'.repeat(bytes - 2) } },
  );
  expect(result).toBe(tier);
});

it.each([
  [10, ['late', 2, 7, 'own']],
  [1000, ['ok', 'none', 'none', 'own']],
])('gives selected paths and counts only above a limit of %d', async (limit, expected) => {
  const { result } = await complete(`
    - step: make
      tool: [{ kind: probe, say: { meta: { status: late, name: inner }, rows: [{ id: 7 }, {}], name: own } }]
      result: { inline_max_bytes: ${limit}, output_select: [meta.status, meta.name, "$.rows[0].id"] }
      next: read
    - step: read
      tool:
        kind: noop
        result: "{{ [make.status, make.rows_count | default('none'), make.id | default('none'), make.name] }}"`);
  expect(result).toEqual(expected);
});

it('stores nothing for a playbook that reads none of the added keys', async () => {
  const { events, result } = await complete(
    `
    - { step: make, tool: { kind: probe, say: { text: "{{ text }}", row_count: 1, page_ref: a } }, next: read }
    - { step: read, tool: { kind: noop, result: "{{ [make.row_count, make.page_ref] }}" } }`,
    { payload: { text: 'x'.repeat(70_000) } },
  );
  expect(result).toEqual([1, 'a']);
  expect(JSON.stringify(events).includes('result_ref')).toBe(false);
});

it("prefers a task's options to its step's, and lets later tasks use the reference", async () => {
  const { said } = await complete(`
    - step: work
      output: { inline_max_bytes: 1000 }
      tool:
        - { name: short, kind: probe, say: a longer text, output: { inline_max_bytes: 5, preview_max_bytes: 4 } }
        - { name: load, kind: artifact, result_ref: "{{ _prev._ref }}" }
        - { kind: probe, say: "{{ [short._preview, load, load._ref is defined] }}" }`);
  expect(said.at(-1)).toEqual(['"a l', 'a longer text', false]);
});

it('keeps each value of a step that runs again, for the references taken along the way', async () => {
  const { result } = await complete(`
    workload: { refs: [] }
    workflow:
      - step: make
        tool: { kind: probe, say: "the visit number {{ ctx.refs | length }}" }
        ${SMALL_LIMIT}
        set: { ctx.refs: "{{ ctx.refs + [output._ref] }}" }
        next: { arcs: [{ step: make, when: "{{ ctx.refs | length < 2 }}" }, { step: load }] }
      - { step: load, loop: { in: "{{ ctx.refs }}" }, tool: { kind: artifact, result_ref: "{{ item }}" } }`);
  expect(result).toMatchObject({ results: ['the visit number 0', 'the visit number 1'] });
});

it("refers to a loop's aggregate", async () => {
  const { result } = await complete(`
    - { step: each, loop: { in: [1, 2] }, tool: { kind: probe, say: "{{ item }}" }, ${SMALL_LIMIT}, next: load }
    - { step: load, tool: { kind: artifact, result_ref: "{{ each._ref }}" } }`);
  expect(result).toMatchObject({ results: [1, 2], stats: { total: 2 } });
});

it('refers to the value that a rule put in place of the first', async () => {
  const { result } = await complete(`
    - step: make
      tool: { kind: probe, say: the first value }
      ${SMALL_LIMIT}
      case: [{ when: "{{ true }}", then: { result: { from: "'the second value'" } } }]
      next: load
    - { step: load, tool: { kind: artifact, result_ref: "{{ make._ref }}" } }`);
  expect(result).toBe('the second value');
});

it('loads a reference that came by a route, from a parent or from a sub-playbook', async () => {
  const child = `
    - { step: load, tool: { kind: artifact }, next: add }
    - { step: add, tool: { kind: probe, say: "{{ load }} and child" }, ${SMALL_LIMIT}, next: give }
    - { step: give, tool: { kind: noop, result: { given: "{{ add._ref.ref }}" } } }`;
  const { result } = await complete(
    `
    - { step: make, tool: { kind: probe, say: of the parent }, ${SMALL_LIMIT}, next: call }
    - step: call
      tool: { kind: playbook, path: child, args: { result_ref: "{{ make._ref }}" } }
      next: { arcs: [{ step: load, args: { result_ref: "{{ call.given }}" } }] }
    - { step: load, tool: { kind: artifact } }`,
    { playbooks: { child } },
  );
  expect(result).toBe('of the parent and child');
});

it('does not load the result of another run', async () => {
  const { result: result_ref } = await complete(`
    - { step: make, tool: { kind: probe, say: of another run }, ${SMALL_LIMIT}, next: give }
    - { step: give, tool: { kind: noop, result: "{{ make._ref }}" } }`);
  const { error } = await run('- { step: load, tool: { kind: artifact } }', { payload: { result_ref } });
  expect(error).toMatchObject({ code: 'RESULT_NOT_FOUND', retryable: false });
});

it('shows no part of a secret in a preview, and gives it whole to the task that loads the value', async () => {
  const { said, events } = await complete(
    `
    - step: make
      tool: { kind: noop, result: "is {{ secret.KEY }}, truly" }
      output: { inline_max_bytes: 10, preview_max_bytes: 9 }
      next: load
    - step: load
      tool:
        - { name: whole, kind: artifact, result_ref: "{{ make._ref }}" }
        - { kind: probe, say: "{{ [make._preview, whole] }}" }`,
    { env: { NOETL_SECRET_KEY: 'hunter2-hunter2' } },
  );
  expect(said).toEqual([['"is ***, ', 'is hunter2-hunter2, truly']]);
  expect(JSON.stringify(events)).not.toContain('hunte');
});
