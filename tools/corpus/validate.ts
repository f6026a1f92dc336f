import { resolve } from 'node:path';
import { callCli } from './cli';
import type { CorpusFile } from './corpus';

export interface Validation {
  readonly file: string;
  readonly ok: boolean;
  readonly diagnostics: readonly {
    readonly severity: string;
    readonly line: number;
    readonly column: number;
    readonly message: string;
  }[];
}

/** Validates all the files with one call of the CLI. */
export async function validateAll(
  files: readonly CorpusFile[],
  signal: AbortSignal,
): Promise<{ file: CorpusFile; validation: Validation }[]> {
  const args = ['validate', ...files.map(({ path }) => path)];
  const { json } = await callCli<{ files: Validation[] }>(args, { cwd: process.cwd(), signal });

  return files.map((file) => {
    const validation = json.files.find((entry) => resolve(entry.file) === resolve(file.path));
    if (!validation) throw new Error(`noetl validate said nothing of ${file.name}`);
    return { file, validation };
  });
}
