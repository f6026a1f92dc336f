import { TemplateSyntaxError } from '../errors';
import { beyondLimit, LIMITS } from '../limits';
import type { Token } from './lexer';

export class TokenStream {
  readonly #tokens: readonly Token[];
  readonly #end: Token;
  #index = 0;
  #depth = 0;

  constructor(tokens: readonly Token[]) {
    const offset = tokens.at(-1)?.end ?? 0;
    this.#tokens = tokens;
    this.#end = { kind: 'end', text: '', offset, end: offset };
  }

  /** Where the last token that was taken ends. */
  get position(): number {
    return this.#tokens[this.#index - 1]?.end ?? 0;
  }

  peek(ahead = 0): Token {
    return this.#tokens[this.#index + ahead] ?? this.#end;
  }

  take(): Token {
    const token = this.peek();
    this.#index++;
    return token;
  }

  /** Whether a symbol or a keyword comes next; a string that spells it does not count. */
  sees(word: string, ahead = 0): boolean {
    const { kind, text } = this.peek(ahead);
    return text === word && (kind === 'symbol' || kind === 'name');
  }

  accept(word: string): boolean {
    const seen = this.sees(word);
    if (seen) this.#index++;
    return seen;
  }

  acceptAny<Word extends string>(words: readonly Word[]): Word | undefined {
    return words.find((word) => this.accept(word));
  }

  expect(word: string): void {
    if (!this.accept(word)) throw this.unexpected(`'${word}'`);
  }

  expectName(what: string): string {
    if (this.peek().kind !== 'name') throw this.unexpected(what);
    return this.take().text;
  }

  /** Comma-separated items up to and including `closer`; a trailing comma is allowed. */
  separated<T>(closer: string, item: () => T): T[] {
    const items: T[] = [];
    while (!this.accept(closer)) {
      items.push(item());
      if (!this.sees(closer) && !this.accept(',')) throw this.unexpected(`',' or '${closer}'`);
    }
    return items;
  }

  /** Every recursion of the parser passes through here, so no source can overflow the stack. */
  nested<T>(parse: () => T): T {
    if (++this.#depth > LIMITS.syntaxDepth) {
      throw new TemplateSyntaxError(beyondLimit('nesting', LIMITS.syntaxDepth, 'levels'), this.peek().offset);
    }
    const result = parse();
    this.#depth--;
    return result;
  }

  unexpected(expected: string): TemplateSyntaxError {
    const { kind, text, offset } = this.peek();
    const found = kind === 'end' ? 'the end' : kind === 'string' ? 'a quoted text' : `'${text}'`;
    const hint = this.sees('=') ? "; compare with '=='" : '';
    return new TemplateSyntaxError(`expected ${expected} but found ${found}${hint}`, offset);
  }
}
