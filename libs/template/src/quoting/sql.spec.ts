import fc from 'fast-check';
import { render } from '../../test/scopes';
import type { Value } from '..';

function sql(source: string, v: Value, w: Value = ''): string {
  return render(source, { v, w }, 'sql');
}

describe('a value in SQL', () => {
  it.each<[string, Value, string]>([
    ["'{{ v }}'", "O'Brien'); DROP TABLE t; --", "'O''Brien''); DROP TABLE t; --'"],
    ["'{{ v }}'", "O''Brien", "'O''Brien'"],
    ["'{{ v }}'", "'''", "''''''''"],
    ["'{{ v }}'", "\\'", "'\\'''"],
    ["'it''s {{ v }}'", "'", "'it''s '''"],
    ["'\\' {{ v }}", "'a'", "'\\' 'a'"],
    ["E'{{ v }}'", "\\'", "E'\\\\'''"],
    ["e'\\'''{{ v }}'", '\\', "e'\\'''\\\\'"],
    ["E'\\{{ v }}'", "''", "E'\\\\'''"],
    ["E'a' -- b\n'{{ v }}'", '\\', "E'a' -- b\n'\\\\'"],
    ["E'a', date'{{ v }}'", '\\', "E'a', date'\\'"],
    ['"{{ v }}"', 'a"b\'', '"a""b\'"'],
    ["-- it's\n'{{ v }}'", "'", "-- it's\n''''"],
    ["/* /* it's */ \" */ '{{ v }}'", "'", "/* /* it's */ \" */ ''''"],
    ['-- {{ v }}', 'a\r\nb', '-- a  b'],
    ['/* {{ v }} */', 'a*/b/*c', '/* a* /b/ *c */'],
    ['/* *{{ v }}/ */', '', '/* *  / */'],
    ["$j$it's {{ v }}$j$", "'$$", "$j$it's '$$$j$"],
    ["a$b$ '{{ v }}'", "'", "a$b$ ''''"],
    ["DO $$ BEGIN PERFORM '{{ v }}'; END $$", "'", "DO $$ BEGIN PERFORM ''''; END $$"],
    ["'{{ v | safe }}'", "a', 'b", "'a', 'b'"],
    ["{{ v | safe }}{{ v }}'", "'", "''''"],
    [`'{{ v | replace("'", "''") }}'`, "'a''", "'''a'''''"],
    [`'{{ x | default("it's") }}{{ v | default("it's") }}'`, "'", "'it''s'''"],
    [`'{{ v ~ "'s" }}'`, "a'", "'a''s'"],
    [`('{{ v | join("','") }}')`, ['a', "b') --"], "('a','b'') --')"],
    [`('{{ "', '".join(v) }}')`, ['a', "'"], "('a', '''')"],
    [`('{{ v | replace(",", "','") }}')`, "a,'", "('a','''')"],
    [`('{{ v ~ "','" ~ v }}')`, "'", "('''','''')"],
    [`'{{ v | replace("'", "\\\\'") }}'`, "' --", "'\\'' --'"],
    ["{% filter upper %}'{{ v }}'{% endfilter %}", "a'", "'A'''"],
    [
      '{{ v | map("sql_literal") | join(" ") }}',
      ["''", null, true, -1, { a: "'" }],
      `'''''' NULL TRUE (-1) '{"a": "''"}'`,
    ],
    ['{{ v | sql_identifier }}', 'a""b', '"a""""b"'],
  ])('%j with %j gives %j', (source, value, expected) => {
    expect(sql(source, value)).toBe(expected);
  });

  it.each([
    ['$j${{ v }}$j$', 'a$j$b', ''],
    ['$${{ v }}$$', 'a$', ''],
    ['$j${{ v }}{{ w }}$j$', '$', 'j$ '],
    ["DO $$ BEGIN PERFORM '{{ v }}'; END $$", '$$', ''],
  ])('cannot close %j with %j and %j', (source, v, w) => {
    expect(() => sql(source, v, w)).toThrow('a value would end its $');
  });

  it.each([
    ["'{{ v }}{{ w }}'", /^'(?:[^']|'')*'$/],
    ["E'{{ v }}{{ w }}'", /^E'(?:[^'\\]|''|\\[^])*'$/],
    ['"{{ v }}{{ w }}"', /^"(?:[^"]|"")*"$/],
    ['--{{ v }}{{ w }}', /^--[^\r\n]*$/],
    ['/*{{ v }}{{ w }}*/', /^\/\*(?:(?!\/\*|\*\/)[^])*\*\/$/],
  ])('leaves %j a single token, whatever it holds', (source, token) => {
    const hostile = fc.string({ unit: fc.constantFrom(..."''\"\\/*-$a \n\r"), maxLength: 6 });

    fc.assert(
      fc.property(hostile, hostile, (v, w) => token.test(sql(source, v, w))),
      { seed: 11, numRuns: 2000 },
    );
  });
});
