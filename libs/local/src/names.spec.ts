import type { Value } from '@noetl/template';
import { complete, failing, type TestOptions } from '../test/harness';

const RESPONSE = {
  status_code: 200,
  headers: { etag: 'x' },
  data: { items: [7], data: { id: 3 }, gap: null },
};

async function read(template: string, value: Value = null, options?: TestOptions): Promise<Value> {
  const { result } = await complete(
    `
    - { step: got, tool: probe, next: read }
    - { step: read, tool: { kind: noop, result: ${JSON.stringify(template)} } }`,
    { ...options, probe: () => value },
  );
  return result;
}

describe('a path into a result', () => {
  it.each<[string, Value, Value]>([
    ['[got.n, got.data.n, got.result.n, got.result.data.n, got.data.result.n]', { n: 1 }, [1, 1, 1, 1, 1]],
    ['[got.result, got.data, got.status]', { result: 1, data: 2, status: 'mine' }, [1, 2, 'mine']],
    ['[got.status, got.data, got.missing is defined]', 5, ['success', 5, false]],
    ['[got.items, got.data.items, got.body.items]', RESPONSE, [[7], [7], [7]]],
    ['[got.data.data.id, got.data.status_code, got.status, got.headers.etag]', RESPONSE, [3, 200, 200, 'x']],
    ['[got.data.gap is none, got.data.gap is defined]', RESPONSE, [true, true]],
    ['[got[0].id, got.rows | length]', { rows: [{ id: 4 }] }, [4, 1]],
    ['[got[-1], got.data[0], got | length]', [1, 2], [2, 1, 2]],
    ['[got is none, got.data is none, not got]', null, [true, true, true]],
    ["['n' in got, 'data' in got, 'z' in got]", { n: 1 }, [true, true, false]],
    ['{"copy": got.data}', { n: 1 }, { copy: { n: 1 } }],
  ])('%s', async (expression, value, expected) => {
    expect(await read(`{{ ${expression} }}`, value)).toEqual(expected);
  });
});

describe('the value of a template', () => {
  it.each<[string, Value, Value]>([
    [' {{ got }} ', '[1]', '[1]'],
    ['{{ got }}{{ got }}', 1, '11'],
    ['{{ got | tojson }}', [1], '[1]'],
    ['is {{ got[0] }} {{ got[1] }}', [true, null], 'is True None'],
    ['[{% for n in got %}{{ n * 2 }}{{ "," if not loop.last }}{% endfor %}]', [1, 2], [2, 4]],
    ['{{ got.a.b.c }}', {}, null],
    ["{{ got == 'true' }}", true, true],
  ])('%s', async (template, value, expected) => {
    expect(await read(template, value)).toEqual(expected);
  });

  it('leaves out what is undefined in text, with a warning', async () => {
    const { result, warnings } = await complete('- { step: a, tool: probe, say: "<{{ workload.absent }}>" }');
    expect([result, warnings]).toEqual(['<>', [expect.stringContaining('workload.absent')]]);
  });

  it.each([
    'kind: shell, cmds: "echo {{ workload.absent }}"',
    'kind: duckdb, query: "SELECT {{ workload.absent }}"',
    'kind: http, url: "http://127.0.0.1/{{ workload.absent }}"',
  ])('fails on what is undefined in %s', async (tool) => {
    expect((await failing(`- { step: a, tool: { ${tool} } }`)).error?.message).toContain('workload.absent');
  });

  it.each([
    [`tool: python, code: "result = '{{ 1 + 1 }}'"`, '{{ 1 + 1 }}'],
    [`tool: { kind: python, code: "result = '{{ 1 + 1 }}'" }`, '2'],
    [`tool: { kind: python, code: "result = f'{{braces}}'" }`, '{braces}'],
  ])('in Python code: %s', async (body, expected) => {
    expect((await complete(`- { step: a, ${body} }`)).result).toBe(expected);
  });
});

describe('names', () => {
  it('hide each other from the iterator down to the workload', async () => {
    const { said } = await complete(`
      workload: { a: workload, b: workload, c: workload, d: workload, e: workload, f: workload, g: workload }
      workflow:
        - step: e
          tool: { kind: noop, result: step }
          set: { a: variable, b: variable, c: variable, d: variable, e: variable, f: variable }
          next: d
        - { step: d, tool: { kind: noop, result: step }, next: each }
        - step: each
          args: { a: arg, b: arg, c: arg, d: arg }
          loop: { in: [iterator], iterator: a }
          tool:
            - { name: b, kind: noop, result: task, set: { a: set, b: set } }
            - { name: c, kind: noop, result: task }
            - { kind: probe, say: "{{ [a, b, c, d, e, f, g] }}" }
          case: [{ when: b != 'set', then: { fail: an arg hid a name that was set } }]`);
    expect(said).toEqual([['iterator', 'set', 'task', 'arg', 'step', 'variable', 'workload']]);
  });

  it('identify the run', async () => {
    expect(await read('{{ [job.id == execution_id, execution_id is string, catalog_id] }}')).toEqual([
      true,
      true,
      'test',
    ]);
    expect(await read('{{ now() }}')).toMatch(/^\d{4}-\d\d-\d\dT.*Z$/);
  });

  it('show only the environment that is allowed, and no secret', async () => {
    const env = {
      APP_A: '1',
      OTHER: '2',
      NOETL_SECRET_X: 'hidden',
      NOETL_ALLOWED_ENV: 'APP_*, NOETL_SECRET_X',
    };
    expect(await read('{{ env }}', null, { env })).toEqual({ APP_A: '1' });
  });

  it('reach a step whose name is no identifier through its routes', async () => {
    const { result } = await complete(`
      - { step: load/raw, tool: probe, say: 1, next: [{ step: b, args: { n: "{{ result }}" } }] }
      - { step: b, tool: probe }`);
    expect(result).toEqual({ n: 1 });
  });
});
