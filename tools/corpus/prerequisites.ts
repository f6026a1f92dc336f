import { dirname } from 'node:path';
import type { CorpusFile } from './corpus';

const SQL_COMMENT = /--.*/g;
const CREATES_TABLE =
  /\bCREATE\s+(?:(?:OR\s+REPLACE|UNLOGGED)\s+)?TABLE\s+(?:IF\s+NOT\s+EXISTS\s+)?([\w.]+)/gi;
const USES_TABLE = /\b(?:FROM|INTO|JOIN|UPDATE|TRUNCATE(?:\s+TABLE)?|table:)\s+([\w.]+)/gi;

/**
 * The playbooks to run before `file`, in order: for each table that it uses and does not create, the
 * nearest of `siblings` that creates it. One that the file calls by itself is left to the file.
 */
export function prerequisitesOf(file: CorpusFile, siblings: readonly CorpusFile[]): CorpusFile[] {
  const seen = new Set([file]);

  const before = (dependant: CorpusFile): CorpusFile[] =>
    missingTables(dependant).flatMap((table) => {
      const creator = nearestCreator(table, dependant, siblings);
      if (!creator || seen.has(creator) || calls(dependant, creator)) return [];
      seen.add(creator);
      return [...before(creator), creator];
    });

  return before(file);
}

/** Those of `siblings` in the file's dialect whose catalog path it mentions, by itself or through them. */
export function calleesOf(file: CorpusFile, siblings: readonly CorpusFile[]): CorpusFile[] {
  const reached = new Set([file]);
  for (const caller of reached) {
    for (const sibling of siblings) {
      const { dialect, catalogPath } = sibling;
      if (dialect === file.dialect && catalogPath && caller.content.includes(`${catalogPath}\n`))
        reached.add(sibling);
    }
  }
  return [...reached].slice(1);
}

function missingTables(file: CorpusFile): string[] {
  const created = tables(file, CREATES_TABLE);
  return tables(file, USES_TABLE).filter((table) => !created.includes(table));
}

/** Prefers the file's own folder, then the shortest playbook, which is likely to do little else. */
function nearestCreator(
  table: string,
  file: CorpusFile,
  siblings: readonly CorpusFile[],
): CorpusFile | undefined {
  const distance = ({ name }: CorpusFile): number => (dirname(name) === dirname(file.name) ? 0 : 1);
  return siblings
    .filter((sibling) => tables(sibling, CREATES_TABLE).includes(table))
    .sort((a, b) => distance(a) - distance(b) || a.text.length - b.text.length)[0];
}

function calls(caller: CorpusFile, { catalogPath }: CorpusFile): boolean {
  return catalogPath !== undefined && caller.content.includes(`path: ${catalogPath}\n`);
}

function tables({ content }: CorpusFile, pattern: RegExp): string[] {
  const code = content.replace(SQL_COMMENT, '');
  return [...code.matchAll(pattern)].map(([, name = '']) => name.toLowerCase().replace(/^public\./, ''));
}
