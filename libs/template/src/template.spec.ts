import { evaluate, FakeView, render, scopeOf } from '../test/scopes';
import {
  compileExpression,
  compileTemplate,
  HostFunction,
  TemplateError,
  TemplateSyntaxError,
  type Target,
} from '.';

function caught(action: () => unknown): unknown {
  try {
    action();
  } catch (error) {
    return error;
  }
  throw new Error('nothing was thrown');
}

describe('forms', () => {
  it.each([
    ['plain', 'literal', true],
    ['', 'literal', true],
    ['docker ps --format "{{.ID}} {{ .Names }}"', 'literal', true],
    ['echo ${#items[@]} ${#} {# open', 'literal', true],
    [' {{ a }}\n', 'expression', false],
    ['{{ a | tojson }}', 'expression', true],
    ['{{ a }}{{ b }}', 'text', true],
    ['{% filter upper %}a{% endfilter %}', 'text', true],
  ])('%j is %s', (source, form, composesText) => {
    expect(compileTemplate(source)).toMatchObject({ source, form, composesText });
  });

  it('compiles a source once', () => {
    expect(compileTemplate('{{ a }}')).toBe(compileTemplate('{{ a }}'));
  });

  it('takes an expression with or without braces', () => {
    const scope = scopeOf({ response: { data: [1] } });

    expect(compileExpression('response.data').evaluate(scope)).toEqual([1]);
    expect(compileExpression('{{ response.data }}').evaluate(scope)).toEqual([1]);
  });
});

describe('values', () => {
  it.each([
    [' {{ 4 / 2 }} ', 2],
    ['{{ 4 / 2 }} items\n', '2.0 items\n'],
    ['{{ 2 ** 64 }}', 18446744073709551616n],
    ['{{ 2 ** 64 - (2 ** 64 - 1) }}', 1],
    ['{{ 0 * -1 }}', 0],
    ['{{ zip }}', '01234'],
    ['{{ 1 }}{{ 2 }}', '12'],
    ['{{ [1] | tojson }}', '[1]'],
    ['[{{ 1 }}]', '[1]'],
    ['[{% for n in range(2) %}{{ n }}{{ "," if not loop.last }}{% endfor %}]', [0, 1]],
    ['{% if true %}12{% endif %}', '12'],
    ['{{ body }}', '{{ 1+1 }}'],
    ['{{ [true, none, {"a": "é"}] }} {{ true }} {{ null }}', '[true, null, {"a": "é"}] True None'],
    ['{{ start.items }}', [1]],
    ['{{ start.items() }}', [['items', [1]]]],
    ['{{ true == "true" and "false" == false and true != "True" }}', true],
    ['{{ "é" | b64encode | b64decode }}', 'é'],
    ['{{ \'{"id": 9007199254740993}\' | fromjson }}', { id: 9007199254740993n }],
    ['{{ range(2) | list + [range] }}', [0, 1, '7d']],
  ])('%j gives %p', (source, expected) => {
    expect(evaluate(source, { zip: '01234', body: '{{ 1+1 }}', start: { items: [1] }, range: '7d' })).toEqual(
      expected,
    );
  });

  it('hands over the scope’s own list rather than a copy', () => {
    const rows = [{ id: 1 }];

    expect(evaluate('{{ step.rows | default([]) }}', { step: { rows } })).toBe(rows);
  });

  it('writes booleans in lower case for a shell', () => {
    expect(render('{{ yes }} {{ text }}', { yes: true, text: 'True' }, 'shell')).toBe('true True');
  });

  it('passes plain arguments to a host function', () => {
    const echo = new HostFunction((positional, named) => [...positional, named]);

    expect(evaluate('{{ echo(view, missing, n=4 / 2) }}', { echo, view: new FakeView({}, 'v') })).toEqual([
      'v',
      null,
      { n: 2 },
    ]);
  });

  it('changes lists and maps that the template built', () => {
    const source = `{% set all = given.copy() %}{% set by = {'a': 1, 'b': 2} %}
      {% do all.extend([2, 3, 4]) %}{% do all.insert(0, all.pop()) %}{% do all.remove(2) %}
      {% do by.update(c=by.pop('a')) %}{% do by.setdefault('d', []).append(5) %}{{ [all, by] }}`;

    expect(evaluate(source, { given: [1] })).toEqual([[4, 1, 3], { b: 2, c: 1, d: [5] }]);
  });
});

describe('undefined', () => {
  it.each([
    ['{{ a.b[0].c }}', undefined],
    ['{{ a == a }}', false],
    ['{{ a | default(b) | default(1) }}', 1],
    ['{{ none | default(1) }}', null],
    ['{{ [a, {"k": a}] }}', [null, { k: null }]],
    ['{{ [{}] | map(attribute="k") }}', [null]],
    ['{{ a | tojson }}', 'null'],
  ])('%j gives %p', (source, expected) => {
    expect(evaluate(source)).toEqual(expected);
  });

  it('gives nothing and a warning in text', () => {
    const warn = jest.fn();

    expect(compileTemplate('Hi {{ user.name }}!').evaluate(scopeOf({}), warn)).toBe('Hi !');
    expect(warn.mock.calls).toEqual([["'user.name' is undefined", 6]]);
  });

  it.each<Target>(['sql', 'shell', 'url', 'code'])(
    'is an error in %s, also behind a text filter',
    (target) => {
      for (const source of ['{{ a.b }}', '{{ a.b | lower }}', '{{ "x" ~ a.b }}', '{{ a.b if true }}']) {
        expect(() => render(source, {}, target)).toThrow("'a.b' is undefined");
      }
      expect(render('{{ "-v" if verbose }}{{ a | default("") | lower }}', {}, target)).toBe('');
    },
  );
});

describe('views', () => {
  const step = new FakeView({ data: new FakeView({ id: 7 }) });
  const error = new FakeView({ status: 503 }, { status: 503 }, 'Service Unavailable');

  it.each([
    ['{{ step.data.id }}', 7],
    ['{{ (step | default({})).data["id"] }}', 7],
    ['{{ (step if step is defined else 0).data.id }}', 7],
    ['{% set data = step.data %}{{ data.id }}', '7'],
    ['{{ [step.get("data").id, step.get("other", 1)] }}', [7, 1]],
    ['{{ ["data" in step, "other" in step] }}', [true, false]],
    ['{{ ["a" in list, "b" in list] }}', [true, false]],
    ['{{ error }}', { status: 503 }],
    ['{{ {"all": [error]} }}', { all: [{ status: 503 }] }],
    ['{{ error.items() }}', [['status', 503]]],
    ['failed: {{ error }}', 'failed: Service Unavailable'],
    [
      '{{ [error | upper, error.split()[0], error ~ "!"] }}',
      ['SERVICE UNAVAILABLE', 'Service', 'Service Unavailable!'],
    ],
    ['{{ ["status" in error, "Unavail" in error, "other" in error] }}', [true, true, false]],
    ['{{ api.ping() }}', 'pong'],
  ])('%j gives %p', (source, expected) => {
    const list = new FakeView({ 0: 'a' }, ['a']);
    const api = new FakeView({ ping: new HostFunction(() => 'pong') });

    expect(evaluate(source, { step, error, list, api })).toEqual(expected);
  });
});

describe('errors', () => {
  it.each([
    ['a {{ b | lenght }}', 9, "unknown filter 'lenght'; did you mean 'length'?"],
    ['{{ b is defnied }}', 8, "unknown test 'defnied'; did you mean 'defined'?"],
    ['{{ b | map("uper") }}', 11, "unknown filter 'uper'; did you mean 'upper'?"],
    ['a {{ b', 2, "'{{' is never closed with '}}'"],
    ['{{ b }', 0, "'{{' is never closed with '}}'"],
    ['{{ "b }}', 3, 'the quote " is never closed'],
    ['{{ }}', 3, "expected an expression but found '}}'"],
    ['{{ a = 1 }}', 5, "expected '}}' but found '='; compare with '=='"],
    ['{{ a && b }}', 5, "unexpected character '&'; write 'and'"],
    ['x{% if a %}', 1, "'{% if %}' is never closed with '{% endif %}'"],
    ['{% if a %}{% endfor %}', 10, "expected '{% endif %}' but found '{% endfor %}'"],
    ['{% include "a" %}', 0, "'{% include %}' is not available in playbooks"],
  ])('%j does not compile', (source, offset, message) => {
    const error = caught(() => compileTemplate(source));

    expect(error).toBeInstanceOf(TemplateSyntaxError);
    expect(error).toMatchObject({ offset, message });
  });

  it.each([
    ['a {{ 1 // 0 }}', 5, 'division by zero'],
    ['{{ "1" + 1 }}', 3, "cannot apply '+' to text and number; convert with '| int', or join with '~'"],
    ['{{ a > 1 }}', 3, 'cannot compare undefined with number'],
    ['{{ "a" | replace("a") }}', 9, "replace: the argument 'new' is missing"],
    ['{{ "a".uper() }}', 3, "uper(): unknown text method 'uper'; did you mean 'upper'?"],
    ['x{% for a in 1 %}{% endfor %}', 1, 'expected a list but found number'],
  ])('%j fails', (source, offset, message) => {
    const error = caught(() => evaluate(source));

    expect(error).toBeInstanceOf(TemplateError);
    expect(error).toMatchObject({ offset, message });
  });

  it.each(['{{ a | int }}', '{% for x in [1] %}{{ f() ~ 1 }}{% endfor %}'])(
    'lets the host’s error through %j',
    (source) => {
      const failure = new RangeError('not loaded yet');
      const fail = (): never => {
        throw failure;
      };
      const scope = { lookup: (name: string) => (name === 'f' ? new HostFunction(fail) : fail()) };

      expect(caught(() => compileTemplate(source).evaluate(scope))).toBe(failure);
    },
  );
});
