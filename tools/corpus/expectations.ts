import { parse } from 'yaml';

/** What is expected of one file. The head of `expectations.yaml` explains each key. */
export interface Expectation {
  readonly reason?: string;
  readonly invalid?: string;
  readonly fails?: { readonly step: string; readonly code?: string; readonly message?: string };
  readonly verdicts?: readonly string[];
  readonly payload?: object;
  readonly setup?: string;
  readonly values?: Readonly<Record<string, unknown>>;
  readonly unreached?: readonly string[];
  readonly varies?: readonly string[];
  readonly rows?: Readonly<Record<string, unknown[][]>>;
}

export interface Entry extends Expectation {
  readonly files: string | readonly string[];
}

const EXCEPTION_KEYS = ['invalid', 'fails', 'verdicts'];
const KEYS_NEEDING_REASON = [...EXCEPTION_KEYS, 'payload', 'setup'];
const KEYS = [...KEYS_NEEDING_REASON, 'files', 'reason', 'values', 'unreached', 'rows', 'varies'];

/** Strict about keys, since a misspelt one would silently check nothing. */
export function parseEntries(yaml: string): Entry[] {
  const entries = parse(yaml) as Entry[];
  for (const [index, entry] of entries.entries()) {
    const fault = faultOf(entry);
    if (fault) throw new Error(`Expectation ${index + 1} (${String(entry.files)}) ${fault}`);
  }
  return entries;
}

function faultOf(entry: Entry): string | undefined {
  const keys = Object.keys(entry);
  const unknown = keys.find((key) => !KEYS.includes(key));
  const unexplained = entry.reason ? undefined : keys.find((key) => KEYS_NEEDING_REASON.includes(key));
  if (!keys.includes('files')) return 'names no files';
  if (unknown) return `has the unknown key "${unknown}"`;
  return unexplained && `gives no reason for "${unexplained}"`;
}

/** All the entries that cover a file, as one: checks add up, and for other keys the last entry wins. */
export function expectationFor(name: string, entries: readonly Entry[]): Expectation {
  return entries
    .filter(({ files }) => [files].flat().some((pattern) => covers(pattern, name)))
    .reduce<Expectation>(
      (merged, { files, ...entry }) => ({
        ...merged,
        ...entry,
        values: { ...merged.values, ...entry.values },
        rows: { ...merged.rows, ...entry.rows },
      }),
      {},
    );
}

export function isException(expectation: Expectation): boolean {
  return EXCEPTION_KEYS.some((key) => key in expectation);
}

export function unusedPatterns(entries: readonly Entry[], names: readonly string[]): string[] {
  return entries
    .flatMap(({ files }) => files)
    .filter((pattern) => !names.some((name) => covers(pattern, name)));
}

/** A pattern is `DIALECTS/NAME`: `*` or a comma list, then the end of the path less `.yaml`. */
function covers(pattern: string, name: string): boolean {
  const [dialects = '', ...ending] = pattern.split('/');
  const inDialect = dialects === '*' || dialects.split(',').some((dialect) => name.startsWith(`${dialect}/`));
  return inDialect && name.endsWith(`/${ending.join('/')}.yaml`);
}
