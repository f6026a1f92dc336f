import { scopeOf } from '../test/scopes';
import { compileCondition, TemplateError, TemplateSyntaxError } from '.';

const scope = scopeOf({ n: 3, on: true, off: ' No ', action: 'no_change', tricky: 'a == a', rows: [] });

describe('compileCondition', () => {
  it.each([
    'n > 2',
    '{{ n > 2 }}',
    'Yes',
    'action != "{{"',
    '{% if on %}go{% endif %}',
    '{{ action }} == no_change',
    ' {{ n }}!=4 ',
    '{{ action }} == "no_change"',
    "'{{ missing }}' == ''",
    '{{ on }} == true',
    '{{ on }} == True',
    '{{ n + 1 }} == {{ 4 }}',
  ])('%j holds', (source) => {
    expect(compileCondition(source).holds(scope)).toBe(true);
  });

  it.each([
    '',
    'FALSE',
    '0',
    'off',
    'rows',
    'missing.deep',
    '{{ "null" }}',
    '{{ action }} == other',
    '{{ tricky }} == a',
    '{{ on }} != true',
  ])('%j does not hold', (source) => {
    expect(compileCondition(source).holds(scope)).toBe(false);
  });

  it('takes no operator from data', () => {
    expect(compileCondition('{{ a }}{{ b }}').holds(scopeOf({ a: 'x == ', b: 'y' }))).toBe(true);
  });

  it('reports the references of both sides at their offsets', () => {
    expect(compileCondition('{{ a.b }} == {{ c }}').references).toEqual([
      { path: ['a', 'b'], use: 'read', offset: 3 },
      { path: ['c'], use: 'read', offset: 16 },
    ]);
  });

  it.each(['{{ n }} > 5', '{{ on }} and {{ off }}', '{{ a }} == 1 or {{ b }} == 2'])(
    'refuses %j, which text cannot decide',
    (source) => {
      expect(() => compileCondition(source)).toThrow(TemplateSyntaxError);
    },
  );

  it('throws when evaluation fails', () => {
    expect(() => compileCondition('missing > 1').holds(scope)).toThrow(TemplateError);
  });
});
