import { countLineBreaks, isSignificant, tokenize, type Dialect, type Token } from './lexer';

export interface Statement {
  /** From its first significant token to its last, without the `;`. */
  readonly tokens: readonly Token[];
  /** Its keywords and unquoted names in upper case, one space apart: what it does, free of data. */
  readonly outline: string;
  /** Where it starts in the text, from 1. */
  readonly line: number;
}

/** Splits at each `;` that ends a statement. A piece with nothing but comments is no statement. */
export function splitStatements(sql: string, dialect: Dialect): Statement[] {
  const statements: Statement[] = [];
  let line = 1;
  for (const piece of pieces(tokenize(sql, dialect))) {
    const start = piece.findIndex(isSignificant);
    if (start >= 0) {
      const tokens = piece.slice(start, piece.findLastIndex(isSignificant) + 1);
      const words = tokens.filter((token) => token.kind === 'word');
      const outline = textOf(words, ' ').toUpperCase();
      statements.push({ tokens, outline, line: line + countLineBreaks(textOf(piece.slice(0, start))) });
    }
    line += countLineBreaks(textOf(piece));
  }
  return statements;
}

export function textOf(tokens: readonly Token[], separator = ''): string {
  return tokens.map((token) => token.text).join(separator);
}

function* pieces(tokens: readonly Token[]): Generator<Token[]> {
  let piece: Token[] = [];
  let nesting = new Nesting();
  for (const token of tokens) {
    if (token.text === ';' && !nesting.isOpen) {
      yield piece;
      piece = [];
      nesting = new Nesting();
    } else {
      piece.push(token);
      if (isSignificant(token)) nesting.read(token);
    }
  }
  yield piece;
}

/** Follows the two places where a statement holds others: parentheses, and `BEGIN ATOMIC … END`. */
class Nesting {
  #parentheses = 0;
  #inBody = false;
  #first: string | undefined;
  #previous = '';

  get isOpen(): boolean {
    return this.#parentheses > 0 || this.#inBody;
  }

  read(token: Token): void {
    const text = token.kind === 'word' ? token.text.toUpperCase() : token.text;
    this.#first ??= text;
    if (text === '(') this.#parentheses++;
    if (text === ')') this.#parentheses--;
    if (text === 'ATOMIC' && this.#previous === 'BEGIN' && this.#first === 'CREATE') this.#inBody = true;
    // Unlike the END of a CASE, the body's own comes where a statement could start.
    if (text === 'END' && (this.#previous === ';' || this.#previous === 'ATOMIC')) this.#inBody = false;
    this.#previous = text;
  }
}
