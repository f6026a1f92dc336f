import { didYouMean } from './hints';

/** A place in a file, counted from 1. */
export interface Position {
  readonly line: number;
  readonly column: number;
}

export const FILE_START: Position = { line: 1, column: 1 };

export interface Diagnostic extends Position {
  readonly severity: 'error' | 'warning';
  readonly message: string;
}

/** A fault in a playbook or an input file, with its place. */
export class PlaybookError extends Error {
  override readonly name = 'PlaybookError';

  constructor(
    message: string,
    readonly at: Position,
  ) {
    super(message);
  }
}

/** Thousands of unknown names, each compared with thousands of known ones, would take minutes. */
const MAX_COMPARISONS = 200_000;

/** Gathers every fault of one file, so that the author sees them all at once. */
export class Diagnostics {
  // Keyed, because a YAML alias leads to the same place more than once.
  readonly #found = new Map<string, Diagnostic>();
  #comparisons = 0;

  error(at: Position, message: string): void {
    this.#add('error', at, message);
  }

  warn(at: Position, message: string): void {
    this.#add('warning', at, message);
  }

  /** A spelling hint from among the playbook's own names, for as long as that is cheap. */
  hint(word: string, ...names: readonly (ReadonlySet<string> | ReadonlyMap<string, unknown>)[]): string {
    this.#comparisons += names.reduce((sum, { size }) => sum + size, 0);
    if (this.#comparisons > MAX_COMPARISONS) return '';
    return didYouMean(
      word,
      names.flatMap((group) => [...group.keys()]),
    );
  }

  get hasErrors(): boolean {
    return [...this.#found.values()].some(({ severity }) => severity === 'error');
  }

  inFileOrder(): Diagnostic[] {
    return [...this.#found.values()].sort((a, b) => a.line - b.line || a.column - b.column);
  }

  #add(severity: Diagnostic['severity'], { line, column }: Position, message: string): void {
    this.#found.set(`${line}:${column}:${message}`, { severity, line, column, message });
  }
}
