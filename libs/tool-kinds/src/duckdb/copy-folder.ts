import { mkdir } from 'node:fs/promises';
import { dirname } from 'node:path';
import { isSignificant, tokenize } from '../sql/lexer';
import type { Command } from '../sql/script';

/** A URL, or a path that DuckDB would first expand. */
const NOT_A_PLAIN_PATH = /^(?:[a-z][a-z0-9+.-]*:|~)/i;

/** Makes the folder that a `COPY … TO 'path'` writes into. If that fails, DuckDB's own error says more. */
export async function makeCopyFolder({ outline, text }: Command): Promise<void> {
  const path = /^COPY\b/.test(outline) ? targetOf(text) : undefined;
  if (!path || NOT_A_PLAIN_PATH.test(path)) return;
  await mkdir(dirname(path), { recursive: true }).catch(() => undefined);
}

function targetOf(sql: string): string | undefined {
  const words = tokenize(sql, 'duckdb')
    .filter(isSignificant)
    .map(({ text }) => text);
  let depth = 0;
  for (const [index, word] of words.entries()) {
    if (word === '(') depth++;
    if (word === ')') depth--;
    if (depth === 0 && word.toUpperCase() === 'TO')
      return /^'(.*)'$/s.exec(words[index + 1] ?? '')?.[1]?.replaceAll("''", "'");
  }
  return undefined;
}
