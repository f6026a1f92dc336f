import fc from 'fast-check';
import { evaluate, FakeView, render } from '../test/scopes';
import { compileTemplate, HostFunction, TemplateError, TemplateSyntaxError } from '.';
import { FILTERS } from './builtins/filters';
import { TESTS } from './builtins/tests';
import { TEXT_METHODS } from './builtins/text-methods';

describe('the host', () => {
  const names = {
    text: 'a',
    list: [1],
    map: { k: [1] },
    view: new FakeView({}, {}),
    f: new HostFunction(() => 1),
  };

  it.each(['text', 'list', 'map', 'view', 'f', '(4 / 2)', 'namespace()', 'range'])(
    'is out of reach from %s',
    (subject) => {
      for (const key of ['constructor', '__proto__', '__class__', 'toString', 'length', 'call', 'plain']) {
        expect(evaluate(`{{ ${subject}.${key} }}`, names)).toBeUndefined();
        expect(() => evaluate(`{{ ${subject}.${key}() }}`, names)).toThrow(TemplateError);
      }
    },
  );

  it.each([
    '{{ constructor() }}',
    '{{ 1 | constructor }}',
    '{{ 1 is toString }}',
    '{{ [1] | map("value" ~ "Of") }}',
    '{{ [f] }}',
    '{{ f }}',
  ])('lends nothing to %s', (source) => {
    expect(() => evaluate(source, names)).toThrow(TemplateError);
  });

  it('treats __proto__ as a key like any other', () => {
    const made = evaluate('{{ [{"__proto__": {"a": 1}}, dict(__proto__={"a": 1})] }}');

    expect(JSON.stringify(made)).toBe('[{"__proto__":{"a":1}},{"__proto__":{"a":1}}]');
  });

  it.each([
    'list.append(2)',
    'map.update(a=1)',
    'map.copy().k.pop()',
    '([list] | first).append(2)',
    '(list | default([])).pop()',
  ])('keeps its data from %s', (call) => {
    expect(() => evaluate(`{{ ${call} }}`, names)).toThrow('only a list or map that the template built');
    expect(names).toMatchObject({ list: [1], map: { k: [1] } });
  });
});

function isPlain(value: unknown): boolean {
  if (typeof value === 'number') return Number.isFinite(value);
  if (typeof value !== 'object' || value === null) return value !== undefined && typeof value !== 'function';
  return (Array.isArray(value) || value.constructor === Object) && Object.values(value).every(isPlain);
}

describe('misuse', () => {
  const operand = fc.constantFrom(
    ...[
      'missing',
      'none',
      'true',
      '0',
      '-1',
      '3',
      '2.0',
      '0.5',
      '1e300',
      '(2 ** 70)',
      '(-(10 ** 400))',
      'f',
      'namespace(a=1)',
    ],
    ...[
      '""',
      '"a.0"',
      '"%s %d"',
      '"{0.a:5}"',
      '"odd"',
      '"\\ud800"',
      '[]',
      '[1, "a", none]',
      '[[1, 2]]',
      '{"a": {}}',
    ],
  );
  const call = (names: string[]): fc.Arbitrary<string> =>
    fc
      .tuple(
        fc.constantFrom(...names.filter((name) => /^\w/.test(name))),
        fc.array(operand, { maxLength: 3 }),
      )
      .map(([name, values]) => `${name}(${values.join(', ')})`);
  const operation = fc.oneof(
    { weight: 4, arbitrary: call(Object.keys(FILTERS)).map((filter) => `| ${filter}`) },
    call(Object.keys(TESTS)).map((test) => `is ${test}`),
    call([...Object.keys(TEXT_METHODS), 'get', 'pop', 'insert', 'update', 'extend']).map(
      (method) => `.${method}`,
    ),
    call(['range', 'dict', 'namespace']).map((global) => `~ ${global}`),
    fc.tuple(fc.constantFrom(...'+ - * / // % ** < in'.split(' ')), operand).map((parts) => parts.join(' ')),
    fc.array(operand, { minLength: 1, maxLength: 3 }).map((bounds) => `[${bounds.join(':')}]`),
  );

  it('gives a plain value or a TemplateError, whatever the types', () => {
    const contained = fc.property(operand, operation, (subject, applied) => {
      try {
        const value = evaluate(`{{ [(${subject}) ${applied}] }}`, { f: new HostFunction(() => 1) });
        return isPlain(value);
      } catch (error) {
        if (error instanceof TemplateError) return true;
        throw error;
      }
    });

    fc.assert(contained, { seed: 3, numRuns: 20_000 });
  });
});

describe('limits', () => {
  const doubled = (start: string, next: string): string =>
    `{% set ns = namespace(v=${start}) %}{% for _ in range(60) %}{% set ns.v = ${next} %}{% endfor %}`;

  it.each([
    ['{{ range(10 ** 12) }}', 'items'],
    ['{{ [1] * 10 ** 9 }}', 'items'],
    ['{{ [1] | batch(10 ** 9, 0) }}', 'items'],
    ['{{ [1] | slice(10 ** 9) }}', 'items'],
    ['{{ "a" * 10 ** 10 }}', 'characters'],
    ['{{ "a" | center(10 ** 10) }}', 'characters'],
    ['{{ "%9999999999d" % 1 }}', 'characters'],
    ['{{ "{:>9999999999}".format(1) }}', 'characters'],
    ['{{ ("a" * 100000) | replace("a", "b" * 100000) }}', 'characters'],
    ['{{ range(100000) | join("a" * 100000) }}', 'characters'],
    ['{{ ("a\n" * 100000) | indent(100000) }}', 'characters'],
    [doubled('"a"', 'ns.v ~ ns.v'), 'characters'],
    ['{{ 9 ** 9999999999 }}', 'digits'],
    ['{{ ("9" * 100000) | int }}', 'digits'],
    [doubled('3', 'ns.v * ns.v'), 'digits'],
    ['{{ "%.999999999f" % 1 }}', 'places'],
    ['{{ 1.5 | round(-999999999) }}', 'places'],
    ['{% set a = [] %}{{ a.append(a) }}{{ a }}', 'levels'],
    ['{{ [[[1] * 1000] * 1000] * 1000 }}', 'steps'],
    ['{{ range(100000) | map(attribute="a", default=range(100000)) }}', 'steps'],
    [`${doubled('[]', '[ns.v, ns.v]')}{{ ns.v }}`, 'steps'],
    ['{{ ("a" * 1000000 ~ "b" ~ "a" * 1000) in "a" * 10000000 }}', 'steps'],
    ['{% for a in range(100000) %}{% for b in range(100000) %}{% endfor %}{% endfor %}', 'steps'],
  ])('stop %s', (source, unit) => {
    expect(() => evaluate(source)).toThrow(new RegExp(`exceeds the limit of [\\d,]+ ${unit}`));
  });

  it.each([
    ['brackets', `{{ ${'('.repeat(20_000)}1${')'.repeat(20_000)} }}`],
    ['signs', `{{ ${'-'.repeat(20_000)}1 }}`],
    ['sums', `{{ 1${' + 1'.repeat(20_000)} }}`],
    ['paths', `{{ a${'.a'.repeat(20_000)} }}`],
    ['blocks', '{% if a %}'.repeat(20_000)],
  ])('refuse endless %s', (_, source) => {
    expect(() => compileTemplate(source)).toThrow(TemplateSyntaxError);
    expect(() => compileTemplate(source)).toThrow('exceeds the limit');
  });

  it('allow a loop of 100,000 items that grows a text', () => {
    const source = `{% set ns = namespace(all='') %}{% for n in range(100000) %}{% set ns.all = ns.all ~ n % 10 %}{% endfor %}`;

    expect(render(`${source}{{ ns.all | length }}`)).toBe('100000');
  });

  it('allow a result of 100 MB to be joined, and written as JSON into SQL', () => {
    const rows = new Array(1_000_000).fill({ id: 1, note: 'n'.repeat(99) });

    expect(render('{{ rows | join(",", attribute="note") }}', { rows })).toHaveLength(99_999_999);
    expect(render(`'{{ rows | tojson | replace("'", "''") }}'`, { rows }, 'sql').length).toBeGreaterThan(
      100_000_000,
    );
  });
});
