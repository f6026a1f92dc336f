import fc from 'fast-check';
import { corpusTexts, hasCorpus, scopeFor } from '../test/corpus';
import { disagreements, renderBoth, shareRendered } from '../test/differential';
import { expressions, scopes, templates } from '../test/grammar';
import { attempt, render } from '../test/scopes';
import {
  compileCondition,
  compileTemplate,
  HostFunction,
  TemplateSyntaxError,
  type Reference,
  type Value,
} from '.';

const seed = 20260219;

describe('agreement with Jinja2 on generated', () => {
  it.each([
    ['expressions', expressions, 5000],
    ['templates', templates, 1000],
  ])('%s', (_, sources, numRuns) => {
    const cases = fc.record({ source: sources, scopes: fc.array(scopes, { minLength: 2, maxLength: 2 }) });
    const verdicts = renderBoth(fc.sample(cases, { seed, numRuns }));

    expect(disagreements(verdicts)).toEqual([]);
    expect(shareRendered(verdicts)).toBeGreaterThan(0.85);
  });
});

(hasCorpus ? describe : describe.skip)('the corpus of real playbooks', () => {
  const texts = hasCorpus ? corpusTexts() : [];
  const leaves: Value[] = [
    "it's",
    '42',
    '',
    0,
    200,
    2.5,
    2n ** 60n + 1n,
    true,
    false,
    null,
    [],
    [{ id: 1 }, { id: 2 }],
    { k: 'v' },
  ];

  /** Python code with doubled braces is no template, for Jinja2 either. */
  function referencesOf(source: string): readonly Reference[] {
    try {
      return compileTemplate(source).references.filter(({ path }) => path[0] !== 'now');
    } catch (error) {
      if (error instanceof TemplateSyntaxError) return [];
      throw error;
    }
  }

  it('renders as in Jinja2, whole and expression by expression', () => {
    const sources = new Set(
      texts.flatMap(({ source }) => [source, ...(source.match(/\{\{.*?\}\}/gs) ?? [])]),
    );
    const verdicts = renderBoth(
      [...sources].map((source) => {
        const references = referencesOf(source);
        const uniform = leaves.map((leaf) => scopeFor(references, () => leaf));
        const mixed = [0, 3, 7].map((shift) =>
          scopeFor(references, (index) => leaves[(index + shift) % leaves.length]!),
        );
        return { source, scopes: [{}, ...uniform, ...mixed] };
      }),
    );

    expect(disagreements(verdicts)).toEqual([]);
    expect(shareRendered(verdicts)).toBeGreaterThan(0.9);
  });

  it('has only guards that compile', () => {
    const guards = texts.filter(({ key }) => key === 'when');

    expect(guards.length).toBeGreaterThan(50);
    for (const { source } of guards) expect(() => compileCondition(source)).not.toThrow();
  });

  it('has SQL that quoting leaves alone for harmless values', () => {
    const statements = texts.filter(({ key }) =>
      ['command', 'query', 'statement', 'sql', 'claim'].includes(key),
    );

    const compared = statements.filter(({ source }) => {
      const names = { ...scopeFor(referencesOf(source), () => '7'), now: new HostFunction(() => 'now') };
      // Where a text does not suit an expression, there is no SQL to compare.
      const unquoted = attempt(source, names, 'code');
      if (unquoted !== null) expect(render(source, names, 'sql')).toBe(unquoted);
      return unquoted !== null;
    });

    expect(compared.length).toBeGreaterThan(0.9 * statements.length);
  });
});
