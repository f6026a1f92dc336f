import { bind, type Params } from './bind';
import { splitStatements } from './split';

const bound = (sql: string, params?: Params) =>
  splitStatements(sql, 'postgres').map((statement) => bind(statement, params, (position) => `$${position}`));

describe('bind', () => {
  it('gives each statement only the values that it uses', () => {
    expect(bound('SELECT $3, $1, $3; SELECT $2; SELECT 1', ['a', null, 'c'])).toEqual([
      { text: 'SELECT $1, $2, $1', values: ['c', 'a'] },
      { text: 'SELECT $1', values: [null] },
      { text: 'SELECT 1', values: [] },
    ]);
  });

  it.each([
    ['SELECT :a::int, x=:a', 'SELECT $1::int, x=$1'],
    ['SELECT ARRAY[:a], [:a], list[(:a)]', 'SELECT ARRAY[$1], [$1], list[($1)]'],
    ["SELECT {'k': :a}", "SELECT {'k': $1}"],
  ])('binds the name in %s', (sql, text) => {
    expect(bound(sql, { a: 1 })).toEqual([{ text, values: [1] }]);
  });

  it.each([
    'SELECT x::a',
    `SELECT ':a', ":a", $$:a$$ /* :a */ -- :a\n, 1`,
    'SELECT list[1:a], list[:a], list[b :a], (f(x))[:a], list[1][:a]',
    "SELECT f(x := 1), {'k':a}",
  ])('spares %s', (text) => {
    expect(bound(text, { a: 1 })).toEqual([{ text, values: [] }]);
  });

  it("spares a function's own parameters", () => {
    const text = 'CREATE FUNCTION f(int) RETURNS int RETURN $1';
    expect(bound(text, [5])).toEqual([{ text, values: [] }]);
  });

  it('names a placeholder that has no value', () => {
    expect(() => bound('SELECT :constructor', { a: 1 })).toThrow(
      ':constructor, which has no value; the names given are: a',
    );
    expect(() => bound('SELECT $2', [1])).toThrow('$2, which has no value; params is a list of 1');
  });
});
