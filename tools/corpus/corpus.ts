import { readFile } from 'node:fs/promises';
import { join } from 'node:path';
import { parseDocument, visit } from 'yaml';

/** What every run is given. A file that needs anything else is only validated. */
const PROVIDED = new Set(['nothing', 'postgres', 'test-api', 'nats']);
const PROSE_KEYS = new Set(['desc', 'description']);

export interface CorpusFile {
  /** The path in the index, whose first folder is the dialect. */
  readonly name: string;
  readonly dialect: string;
  readonly path: string;
  /** The services that it needs and that no run is given. */
  readonly lacks: readonly string[];
  readonly needsNats: boolean;
  readonly text: string;
  /** Its scalars as `key: value` lines, without comments, descriptions or YAML's escapes. */
  readonly content: string;
  readonly catalogPath: string | undefined;
}

export async function readCorpus(directory: string): Promise<CorpusFile[]> {
  const index = await readFile(join(directory, 'index.tsv'), 'utf8');
  const rows = index.trim().split(/\r?\n/).slice(1);
  return Promise.all(
    rows.map(async (row) => {
      const [name = '', needs = ''] = row.split('\t');
      const path = join(directory, name);
      return describeFile(name, path, needs.split(','), await readFile(path, 'utf8'));
    }),
  );
}

export function describeFile(name: string, path: string, needs: string[], text: string): CorpusFile {
  const document = parseDocument(text, { uniqueKeys: false });
  const lines: string[] = [];
  visit(document, {
    Pair: (_, { key }) => (PROSE_KEYS.has(String(key)) ? visit.SKIP : undefined),
    Scalar: (role, { value }) =>
      void lines.push(role === 'key' ? `${String(value)}: ` : `${String(value)}\n`),
  });
  const catalogPath = document.getIn(['metadata', 'path']);

  return {
    name,
    dialect: name.split('/')[0] ?? '',
    path,
    lacks: needs.filter((need) => !PROVIDED.has(need)),
    needsNats: needs.includes('nats'),
    text,
    content: document.errors.length > 0 ? text : lines.join(''),
    catalogPath: typeof catalogPath === 'string' ? catalogPath : undefined,
  };
}
