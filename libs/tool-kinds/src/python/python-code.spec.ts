import type { ToolCall } from '@noetl/runner';
import type { Value } from '@noetl/template';
import { useTool } from '../../test/harness';
import { failureOf } from '../process/test/support';
import { pythonKind } from '.';

const { run } = useTool(pythonKind, { settings: { NOETL_PYTHON: process.env.NOETL_PYTHON } });
const python = (code: string, rest?: Partial<ToolCall>) => run({ code }, rest);

describe('the result', () => {
  it.each<[string, string, Value]>([
    ['the variable', 'n = 2\ndef double(): return n * 2\nresult = double()', 4],
    ['None', 'result = None', null],
    ['main', 'result = 1\ndef main(): return 2', 2],
    ['an async main', 'import asyncio\nasync def main():\n  await asyncio.sleep(0)\n  return 3', 3],
    [
      'main, called once',
      'calls = []\ndef main():\n  calls.append(1)\n  return calls\nif __name__ == "__main__": main()',
      [1],
    ],
    ['a guarded script', 'if __name__ == "__main__": result = 1', 1],
    ['a return', 'n: int = 1\ndef bump():\n  global n\n  n += 1\nbump()\nreturn [n for _ in "a"]', [2]],
    ['a return past except', 'try:\n  return 1\nexcept BaseException:\n  return 2', 1],
    ['return None', 'result = 1\nreturn None', null],
    ['a bare return', 'result = 1\nreturn\nresult = 2', 1],
    ['a return not taken', 'if False: return 1\ndef main(): return 2', 2],
    [
      'a return after special imports',
      'from __future__ import annotations\nfrom math import *\ndef f(x: Nope): return x\nreturn f(floor(1.5))',
      1,
    ],
    ['a clean exit', 'result = 1\nexit()\nresult = 2', 1],
  ])('comes from %s', async (_name, code, expected) => {
    expect(await python(code)).toEqual(expected);
  });

  it('lists the variables when there is none', async () => {
    expect(await python('b = a', { args: { a: 1 } })).toMatchObject({
      status: 'success',
      locals_count: 1,
      locals_keys: ['b'],
    });
  });

  const IMPORTS = 'import collections, dataclasses, decimal, enum, pathlib\n';

  it.each<[string, Value]>([
    ['[float("nan"), -float("inf"), decimal.Decimal("NaN")]', [null, null, null]],
    ['[decimal.Decimal("1.5"), decimal.Decimal(2**60)]', [1.5, 2n ** 60n]],
    ['[datetime.datetime(2026, 1, 2, 3, 4), datetime.timedelta(minutes=1)]', ['2026-01-02T03:04:00', 60]],
    [
      '[{3, 1, 2}, (1,), range(2), {"a": 1}.keys(), collections.deque([1])]',
      [[1, 2, 3], [1], [0, 1], ['a'], [1]],
    ],
    ['b"\\xff\\x00"', '/wA='],
    [
      '{1: 1, None: 2, (1, 2): 3, datetime.date(2026, 1, 2): 4}',
      { 1: 1, null: 2, '[1,2]': 3, '2026-01-02': 4 },
    ],
    ['10**400', 10n ** 400n],
    ['"\\ud800\\x00🚀\\n"', '\ud800\0🚀\n'],
    [
      '[uuid.UUID(int=0), pathlib.Path("/a"), enum.Enum("E", "A").A]',
      ['00000000-0000-0000-0000-000000000000', '/a', 1],
    ],
    ['dataclasses.make_dataclass("Point", ["x"])({1})', { x: [1] }],
  ])('holds %s', async (expression, expected) => {
    expect(await python(`${IMPORTS}result = ${expression}`)).toEqual(expected);
  });

  it.each([
    ['result = {"a": [object()]}', "TypeError: result['a'][0] is of type object, which JSON cannot hold"],
    ['result = 10**5000', 'digits'],
    ['result = []\nresult.append(result)', 'ValueError: result[0] is a circular reference'],
    ['result = []\nfor _ in range(50_000): result = [result]', 'RecursionError'],
  ])('refuses %j', async (code, message) => {
    await expect(python(code)).rejects.toThrow(message);
  });
});

describe('names', () => {
  it('has each arg as a global, unchanged', async () => {
    const args = { big: 2n ** 70n, text: '\ud800é\n'.repeat(100_000) };
    expect(await python('result = [big + 1, text, args == input_data]', { args })).toEqual([
      args.big + 1n,
      args.text,
      true,
    ]);
  });

  it('parses only the text that the playbook composed', async () => {
    const args = { a: '{"x": null}', b: " [True, 'y']", c: '[not valid]', d: '12', data: '[1]' };
    expect(await python('result = args', { args, composedArgs: new Set('abcd') })).toEqual({
      ...args,
      a: { x: null },
      b: [true, 'y'],
    });
  });

  it('predefines the scope and four modules', async () => {
    const scope = { workload: { a: 1 }, result: 2 };
    const code = 'result = [context, workload, data, [m.__name__ for m in (os, json, datetime, uuid)]]';
    expect(await python(code, { scope })).toEqual([scope, { a: 1 }, 2, ['os', 'json', 'datetime', 'uuid']]);
  });

  it('imports libs', async () => {
    const libs = {
      p: 'os.path',
      datetime: { from: 'datetime', import: 'date' },
      parse: { from: 'urllib', import: 'parse' },
    };
    const code = 'result = [p.basename("a/b"), datetime(2026, 1, 2), parse.quote(" ")]';
    expect(await run({ code, libs })).toEqual(['b', '2026-01-02', '%20']);
    await expect(run({ code, libs: { x: 'no_such_module' } })).rejects.toThrow(
      "No module named 'no_such_module'",
    );
    await expect(run({ code, libs: { x: 1 } })).rejects.toThrow('libs.x must be');
  });

  it("binds main's parameters from args, input, data, the scope and defaults, in that order", async () => {
    const scope = { input: { a: 0, b: 2 }, data: { b: 0, c: 3 }, c: 0, d: 4 };
    const code =
      'def main(a, /, b, c, d=0, e=5, *, f=6, input_data, **rest): return [a, b, c, d, e, f, input_data, rest]';
    expect(await python(code, { args: { a: 1, z: 9 }, scope })).toEqual([
      1,
      2,
      3,
      4,
      5,
      6,
      { a: 1, z: 9 },
      { z: 9 },
    ]);
  });

  it('binds a decorated main', async () => {
    const code = 'import functools\n@functools.lru_cache\ndef main(a): return a';
    expect(await python(code, { args: { a: 1 } })).toBe(1);
  });

  it.each([
    ['def main(city): pass', "nothing gives main's parameter 'city' a value (the task's args: none)"],
    ['def main(*args): pass', 'main cannot take *args'],
  ])('refuses %j', async (code, message) => {
    await expect(python(code)).rejects.toThrow(message);
  });

  it.each<[Partial<ToolCall>, Value]>([
    [{ sink: { row: { a: 1 }, result: 2 } }, { a: 1 }],
    [{ sink: { result: 2 }, scope: { data: 3 } }, 2],
    [{ sink: { row: { data: 1 }, result: 2 }, args: { data: 1 } }, 1],
    [{ sink: { row: { data: null }, result: 2 }, args: { data: null } }, 2],
  ])('gives a sink its data in %j', async (call, expected) => {
    expect(await python('def main(data): return data', call)).toEqual(expected);
    expect(await python('result = data', call)).toEqual(expected);
  });
});

describe('an exception', () => {
  const sourceOrigin = { file: 'etl.yaml', line: 20 };

  it.each(['result = pick()', 'return pick()', 'main = lambda: pick()'])(
    'is placed in the playbook after %j',
    async (last) => {
      const { message, details } = await failureOf(
        python(`def pick():\n  return {}["id"]\n${last}`, { sourceOrigin }),
      );
      expect(message).toBe("KeyError: 'id'");
      expect(details).toMatchObject({ kind: 'schema', code: 'PY_KeyError', sourceLine: 2 });
      expect(details.py!.traceback.match(/File ".*", line \d+/g)).toEqual([
        'File "etl.yaml", line 22',
        'File "etl.yaml", line 21',
      ]);
      expect(details.py!.traceback).toContain('return {}["id"]');
    },
  );

  it("shows none of the interpreter's frames for an async main", async () => {
    const { details } = await failureOf(python('async def main():\n  1 / 0', { sourceOrigin }));
    expect(details.py!.traceback.match(/File ".*", line \d+/g)).toEqual(['File "etl.yaml", line 21']);
  });

  it('is placed when the code does not compile', async () => {
    const { details } = await failureOf(python('a = 1\nb = = 2', { sourceOrigin }));
    expect(details).toMatchObject({ code: 'PY_SyntaxError', sourceLine: 2 });
    expect(details.py!.traceback).toMatch(/^ {2}File "etl.yaml", line 21\n {4}b = = 2/);
  });

  it.each([
    ['json.loads("{")', 'parse', 'PY_JSONDecodeError'],
    ['int("x")', 'schema', 'PY_ValueError'],
    ['raise RuntimeError("Read timeout")', 'timeout', 'PY_TIMEOUT'],
    ['result = timeout', 'unknown', 'PY_NameError'],
    ['import sys; sys.exit(3)', 'unknown', 'PY_SystemExit'],
    ['input()', 'unknown', 'PY_EOFError'],
  ])('from %j is %s', async (code, kind, errorCode) => {
    expect((await failureOf(python(code))).details).toMatchObject({ kind, code: errorCode, sourceLine: 1 });
  });
});
