import { TemplateSyntaxError } from '../errors';

export interface Token {
  /** A `symbol` is an operator, a bracket or a tag's delimiter. */
  readonly kind: 'text' | 'symbol' | 'name' | 'string' | 'integer' | 'float' | 'end';
  /** As written, except that a string is decoded and a delimiter has lost its `-` or `+`. */
  readonly text: string;
  readonly offset: number;
  readonly end: number;
}

// Go templates (`{{.ID}}`) and the shell's lengths (`${#list[@]}`) open nothing.
const OPENER = /\{\{(?!-?\s*\.)[-+]?|\{%[-+]?|(?<!\$)\{#[-+]?/g;
const RAW = /\s*raw\s*(-?)%\}/y;
const END_RAW = /\{%([-+]?)\s*endraw\s*([-+]?)%\}/g;
const CLOSERS = { '{{': /-?\}\}/y, '{%': /[-+]?%\}/y };
const SPACE = /\s*/y;
const WORDS = [
  ['float', /(?<!\.)\d+(?:_\d+)*(?:(?:\.\d+(?:_\d+)*)?e[-+]?\d+|\.\d+(?:_\d+)*)/iy],
  ['integer', /0b(?:_?[01])+|0o(?:_?[0-7])+|0x(?:_?[\da-f])+|[1-9](?:_?\d)*|0(?:_?0)*/iy],
  ['name', /[a-z_\u00c0-\u1fff\u3040-\ud7ff][\w\u00c0-\u1fff\u3040-\ud7ff]*/iy],
  ['symbol', /\*\*|\/\/|[=!<>]=|[-+*/%~<>=.,:|()[\]{}]/y],
] as const;
const ESCAPE =
  /\\(?:x([\da-fA-F]{2})|u([\da-fA-F]{4})|U(000[\da-fA-F]{5}|0010[\da-fA-F]{4})|([0-7]{1,3})|[^])/g;
const SIMPLE_ESCAPES: Readonly<Record<string, string>> = {
  '\\\n': '',
  '\\\\': '\\',
  "\\'": "'",
  '\\"': '"',
  '\\a': '\x07',
  '\\b': '\b',
  '\\f': '\f',
  '\\n': '\n',
  '\\r': '\r',
  '\\t': '\t',
  '\\v': '\v',
};
const HINTS: Readonly<Record<string, string>> = {
  '&': "; write 'and'",
  '!': "; write 'not'",
  '?': "; write 'a if test else b'",
};

export function tokenizeTemplate(source: string): Token[] {
  return new Lexer(source).template();
}

export function tokenizeExpression(source: string): Token[] {
  return new Lexer(source).expression();
}

class Lexer {
  readonly #source: string;
  readonly #tokens: Token[] = [];
  #at = 0;

  constructor(source: string) {
    this.#source = source;
  }

  template(): Token[] {
    const lastCommentEnd = this.#source.lastIndexOf('#}');
    let from = 0;
    for (let opener; (opener = this.#match(OPENER, from));) {
      const delimiter = opener[0].slice(0, 2);
      from = opener.index + opener[0].length;
      if (delimiter === '{#' && lastCommentEnd < from) continue;
      this.#text(opener.index, opener[0].endsWith('-'));
      this.#at = from;
      if (delimiter === '{#') this.#comment();
      else if (delimiter === '{{') this.#tag('{{', opener.index);
      else if (!this.#raw(opener.index)) this.#tag('{%', opener.index);
      from = this.#at;
    }
    this.#text(this.#source.length, false);
    return this.#tokens;
  }

  expression(): Token[] {
    while (this.#skipSpace() < this.#source.length) this.#word();
    return this.#tokens;
  }

  #text(end: number, trimEnd: boolean): void {
    const text = this.#source.slice(this.#at, end);
    const kept = trimEnd ? text.trimEnd() : text;
    if (kept) this.#push('text', kept, end);
  }

  #comment(): void {
    const end = this.#source.indexOf('#}', this.#at);
    this.#resume(end + 2, end > this.#at && this.#source[end - 1] === '-');
  }

  #raw(offset: number): boolean {
    const start = this.#match(RAW);
    if (!start) return false;
    this.#resume(this.#at + start[0].length, start[1] === '-');
    const end = this.#match(END_RAW);
    if (!end) throw new TemplateSyntaxError("'{% raw %}' is never closed with '{% endraw %}'", offset);
    this.#text(end.index, end[1] === '-');
    this.#resume(end.index + end[0].length, end[2] === '-');
    return true;
  }

  #tag(opener: keyof typeof CLOSERS, offset: number): void {
    const closer = opener === '{{' ? '}}' : '%}';
    this.#tokens.push({ kind: 'symbol', text: opener, offset, end: this.#at });
    // Inside a map literal, `}}` closes two maps rather than the tag.
    let openMaps = 0;
    while (this.#skipSpace() < this.#source.length) {
      const closing = openMaps > 0 ? undefined : this.#match(CLOSERS[opener])?.[0];
      if (closing) {
        this.#push('symbol', closer, this.#at + closing.length);
        if (closing.startsWith('-')) this.#skipSpace();
        return;
      }
      const character = this.#source[this.#at];
      if (character === '{') openMaps++;
      if (character === '}' && --openMaps < 0) break;
      this.#word();
    }
    throw new TemplateSyntaxError(`'${opener}' is never closed with '${closer}'`, offset);
  }

  #word(): void {
    const first = this.#source.charAt(this.#at);
    if (first === '"' || first === "'") return this.#string(first);
    for (const [kind, pattern] of WORDS) {
      const text = this.#match(pattern)?.[0];
      if (text) return this.#push(kind, text, this.#at + text.length);
    }
    throw new TemplateSyntaxError(`unexpected character '${first}'${HINTS[first] ?? ''}`, this.#at);
  }

  #string(quote: string): void {
    let end = this.#at + 1;
    while (this.#source[end] !== quote) {
      if (end >= this.#source.length)
        throw new TemplateSyntaxError(`the quote ${quote} is never closed`, this.#at);
      end += this.#source[end] === '\\' ? 2 : 1;
    }
    this.#push('string', this.#source.slice(this.#at + 1, end).replace(ESCAPE, decodeEscape), end + 1);
  }

  #push(kind: Token['kind'], text: string, end: number): void {
    this.#tokens.push({ kind, text, offset: this.#at, end });
    this.#at = end;
  }

  #resume(at: number, trimStart: boolean): void {
    this.#at = at;
    if (trimStart) this.#skipSpace();
  }

  #skipSpace(): number {
    return (this.#at += this.#match(SPACE)?.[0].length ?? 0);
  }

  #match(pattern: RegExp, from = this.#at): RegExpExecArray | null {
    pattern.lastIndex = from;
    return pattern.exec(this.#source);
  }
}

function decodeEscape(escape: string, byte?: string, short?: string, long?: string, octal?: string): string {
  const hex = byte ?? short ?? long;
  if (hex) return String.fromCodePoint(parseInt(hex, 16));
  if (octal) return String.fromCodePoint(parseInt(octal, 8));
  return SIMPLE_ESCAPES[escape] ?? escape;
}
