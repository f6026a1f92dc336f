import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { KIND_SPECS } from '@noetl/tool-kinds';
import { DOCUMENTED_KINDS, pageOf, withFields } from './kind-pages';
import { anchors, relativeLinks, yamlBlocks } from './test/markdown';
import { faultsOf } from './test/snippet';

const ROOT = join(__dirname, '../..');
const read = (page: string): string => readFileSync(join(ROOT, page), 'utf8');
const manual = readdirSync(join(ROOT, 'docs'), { recursive: true, encoding: 'utf8' })
  .filter((file) => file.endsWith('.md'))
  .map((file) => join('docs', file));

function leadsSomewhere(page: string, link: string): boolean {
  const [path, anchor] = link.split('#');
  const target = path ? join(dirname(page), path) : page;
  return existsSync(join(ROOT, target)) && (!anchor || anchors(read(target)).includes(anchor));
}

describe.each(['README.md', ...manual])('%s', (page) => {
  it('has no broken link', () => {
    expect(relativeLinks(read(page)).filter((link) => !leadsSomewhere(page, link))).toEqual([]);
  });

  for (const { line, yaml } of yamlBlocks(read(page))) {
    it(`has valid YAML on line ${line}`, () => {
      expect(faultsOf(yaml)).toEqual([]);
    });
  }
});

describe('the reference', () => {
  it.each(DOCUMENTED_KINDS)('has the fields of $name, as `npm run docs` writes them', (spec) => {
    const text = read(pageOf(spec));
    expect(text).toBe(withFields(text, spec));
  });

  it('lists the kinds that cannot run', () => {
    const section = read('docs/dialects.md').split('## Kinds that do not run')[1]!.split('\n## ')[0]!;
    const listed = [...section.matchAll(/`([a-z_]+)`/g)].map(([, name]) => name);
    const unavailable = KIND_SPECS.filter((spec) => spec.unavailable).map(({ name }) => name);
    expect(listed.sort()).toEqual(unavailable.sort());
  });

  it('is all linked from the README', () => {
    expect(relativeLinks(read('README.md'))).toEqual(expect.arrayContaining(manual));
  });
});

describe('these checks', () => {
  it.each([
    ['- step: a\n  tool: { kind: htpp }\n', 'unknown tool kind'],
    ['tool: { kind: http, url: x, heders: {} }\n', 'heders'],
    ["url: '{{ a | }}'\n", 'template'],
  ])('find the fault in %j', (yaml, fault) => {
    expect(faultsOf(yaml)).toEqual([expect.stringContaining(fault)]);
  });

  it('find a missing file and a missing heading', () => {
    const links = relativeLinks(
      '[a](cli.md#exit-codes) [`b`](cli.md#nothing) [c](nothing.md) [d](https://example.com)',
    );
    expect(links.map((link) => leadsSomewhere('docs/language.md', link))).toEqual([true, false, false]);
  });
});
