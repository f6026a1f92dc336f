import { BUILTIN_KINDS, type KindSpec } from '@noetl/dsl';
import { KIND_SPECS } from '@noetl/tool-kinds';
import { describeFields } from './field-table';

const FIELDS_BLOCK = /<!-- fields -->[^]*?<!-- \/fields -->/;

/** The kinds that can run, each of which has a page. */
export const DOCUMENTED_KINDS = [...KIND_SPECS, ...BUILTIN_KINDS].filter(({ unavailable }) => !unavailable);

export function pageOf({ name }: KindSpec): string {
  return `docs/tools/${name}.md`;
}

/** The text of a kind's page, with its generated block brought up to date. */
export function withFields(text: string, spec: KindSpec): string {
  if (!FIELDS_BLOCK.test(text))
    throw new Error(`${pageOf(spec)} needs "<!-- fields -->" and "<!-- /fields -->"`);
  return text.replace(FIELDS_BLOCK, () => `<!-- fields -->\n\n${describeFields(spec)}\n\n<!-- /fields -->`);
}
