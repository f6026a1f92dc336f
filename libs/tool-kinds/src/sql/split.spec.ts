import fc from 'fast-check';
import { tokenize, type Dialect } from './lexer';
import { splitStatements, textOf } from './split';

const split = (sql: string, dialect: Dialect = 'postgres') =>
  splitStatements(sql, dialect).map(({ tokens }) => textOf(tokens));

describe('splitStatements', () => {
  it.each([
    "SELECT 'a;''b'",
    'SELECT "a;""b"',
    String.raw`SELECT E'it\'s; here'`,
    String.raw`SELECT 'c:\'`,
    String.raw`SELECT date'c:\'`,
    'DO $$ BEGIN; END $$',
    'SELECT $a$ $$; $b$ $a$',
    'SELECT a$b$c, $1',
    'SELECT /* ; /* ; */ ; */ 1',
    "SELECT -- it's; fine\n 1",
    "SELECT 'one\n-- two\nthree'",
    'CREATE RULE r AS ON INSERT TO t DO (SELECT 1; SELECT 2)',
    'CREATE FUNCTION f() RETURNS int BEGIN ATOMIC SELECT CASE WHEN true THEN 1 END; SELECT 2 AS end; END',
    'create procedure p() begin atomic end',
    'SELECT begin atomic',
    'BEGIN',
  ])('keeps %j whole', (statement) => {
    expect(split(`${statement}; SELECT 2;`)).toEqual([statement, 'SELECT 2']);
  });

  it('drops empty and comment-only pieces, and knows the line of the rest', () => {
    const statements = splitStatements(';-- a\n\nSELECT\n1;;/* b */;\n  select 2 -- c', 'postgres');
    expect(statements.map(({ line, outline }) => [line, outline])).toEqual([
      [3, 'SELECT'],
      [5, 'SELECT'],
    ]);
  });

  it('reads a line that starts with # as a comment only for DuckDB', () => {
    expect(split("  # it's; a note\nSELECT\n#1 FROM t", 'duckdb')).toEqual(['SELECT\n#1 FROM t']);
    expect(split("SELECT a\n#> '{b}'; SELECT 2")).toHaveLength(2);
  });

  it('leaves an unclosed quote to the database', () => {
    expect(split("SELECT 1; SELECT 'a; SELECT 2")).toEqual(['SELECT 1', "SELECT 'a; SELECT 2"]);
  });
});

describe('for any text', () => {
  const options = { seed: 20260102, numRuns: 500 };
  const marks = [';', "'", '"', '\\', '$', '$$', '--', '/*', '*/', '\n', '#', '(', 'E', ' ', ':a', '1', '😀'];
  const awkward = fc.string({ unit: fc.constantFrom(...marks) });

  it('the tokens add up to it', () => {
    const property = fc.property(awkward, fc.constantFrom<Dialect>('postgres', 'duckdb'), (sql, dialect) => {
      expect(textOf(tokenize(sql, dialect))).toBe(sql);
    });
    fc.assert(property, options);
  });

  it('no quoting of it ends a statement or hides the end', () => {
    const quoted = fc.oneof(
      awkward.map((text) => `'${text.replaceAll("'", "''")}'`),
      awkward.map((text) => `"${text.replaceAll('"', '""')}"`),
      awkward.map((text) => `E'${text.replace(/['\\]/g, '\\$&')}'`),
      awkward.map((text) => `$tag$${text}$tag$`),
      awkward.map((text) => `-- ${text.replaceAll('\n', '')}\n`),
      awkward.map((text) => `/* /* ${text.replaceAll('*', '')} */ ; */`),
    );
    const statement = fc.array(quoted).map((parts) => `SELECT ${parts.join(' ')} 1`);
    const property = fc.property(fc.array(statement), (statements) => {
      expect(split(statements.join(';\n'))).toEqual(statements);
    });
    fc.assert(property, options);
  });
});
