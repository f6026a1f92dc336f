import fc from 'fast-check';
import { scopes, templates } from '../../test/grammar';
import { compileTemplate, ownValue, TemplateError } from '..';

function pathsOf(source: string): string[] {
  return compileTemplate(source).references.map(({ path }) => path.join('.'));
}

describe('references', () => {
  it.each([
    ['{{ a.b[0][i].c }}', ['a.b.0', 'i']],
    ['{{ a.b.items() }} {{ token(c) }}', ['a.b', 'token', 'c']],
    ['{{ range(n) }} {{ range }} {{ namespace.name }}', ['n', 'range', 'namespace.name']],
    [
      '{% for x in xs if x > y %}{{ x.a }}{{ loop.index }}{% else %}{{ x }}{% endfor %}{{ loop }}',
      ['xs', 'y', 'x', 'loop'],
    ],
    ['{% set a = a.b %}{{ a.c }}', ['a.b']],
    ['{% if c %}{% set a = 1 %}{% endif %}{{ a }}', ['c', 'a']],
    ['{% if c %}{% set a = 1 %}{% else %}{% set a = 2 %}{% endif %}{{ a }}', ['c']],
    [
      '{% for x in xs %}{% set a = 1 %}{% endfor %}{% with b = b %}{{ a ~ b }}{% endwith %}',
      ['xs', 'b', 'a'],
    ],
  ])('of %s are %j', (source, paths) => {
    expect(pathsOf(source)).toEqual(paths);
  });

  it('say how each is used', () => {
    expect(compileTemplate('{{ a is not defined or b.c | default(d) }}').references).toEqual([
      { path: ['a'], use: 'tested', offset: 3 },
      { path: ['b', 'c'], use: 'defaulted', offset: 23 },
      { path: ['d'], use: 'read', offset: 37 },
    ]);
  });

  it('cover every name that a generated template looks up', () => {
    const covered = fc.property(templates, scopes, (source, names) => {
      const template = compileTemplate(source);
      const roots = template.references.map(({ path }) => path[0]);
      const lookup = jest.fn((name: string) => ownValue(names, name));
      try {
        template.evaluate({ lookup });
      } catch (error) {
        if (!(error instanceof TemplateError)) throw error;
      }
      expect(roots).toEqual(expect.arrayContaining(lookup.mock.calls.flat()));
    });

    fc.assert(covered, { seed: 7, numRuns: 500 });
  });
});

describe('placements', () => {
  it.each([
    ['sql', "SELECT {{ a }}, '{{ b }}' -- it's\n, {{ c }}, $x${{ d }}$x$", [false, true, false, true]],
    ['sql', "DO $$ BEGIN PERFORM {{ a }}, '{{ b }}'; END $$", [false, true]],
    ['sql', "{% if x %}'{{ a }}'{% else %}{{ b }}{% endif %} '{{ c }}'", [true, false, true]],
    ['sql', "{% if x %}'{% endif %}{{ a }}", [false]],
    ['shell', 'echo {{ a }} "{{ b }} $(cat {{ c }})"', [false, true, false]],
    ['code', 'print("{{ a }}")', [false]],
  ] as const)('in %s %j are quoted as %j', (target, source, quoted) => {
    expect(
      compileTemplate(source)
        .placements(target)
        .map((placement) => placement.quoted),
    ).toEqual(quoted);
  });

  it.each([
    ['a | int', true],
    ['a | int(b)', false],
    ['a | int + 1', true],
    ['a + 1', false],
    ['a | sql_literal', true],
    ['a | shell_quote', false],
    ['a | safe', true],
    ['"ASC" if a else "DESC"', true],
    ['a | default(1)', false],
    ['a | map("int") | join(",")', true],
    ['a | join(",")', false],
  ])('in SQL vouch for %s: %s', (expression, vouched) => {
    expect(compileTemplate(`{{ ${expression} }}`).placements('sql')).toMatchObject([
      { expression, offset: 3, vouched },
    ]);
  });

  it.each([
    '{% for row in workload.rows %}{{ row.name }}{% endfor %}',
    '{% set all = [] %}{% do all.append(workload.rows) %}{{ all }}',
    '{% set text %}{{ workload.rows }}{% endset %}{{ text }}',
  ])('see through the variables of %s', (source) => {
    expect(compileTemplate(source).placements('sql')).toMatchObject([
      { references: [{ path: ['workload', 'rows'] }] },
    ]);
  });
});
