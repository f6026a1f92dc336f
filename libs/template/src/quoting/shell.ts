import { Fault } from '../errors';
import { beyondLimit, LIMITS } from '../limits';
import { findTerminator, type Heredoc } from './heredoc';
import { findQuote, Layout, UNQUOTED, type Quoting } from './layout';
import {
  ANSI_QUOTED,
  COMMENT,
  DELIMITER,
  DOUBLE_QUOTED,
  HEREDOC,
  LITERAL_HEREDOC,
  PLAIN_WORDS,
  SINGLE_QUOTED,
} from './shell-quotings';

const WORD_BREAKS = ' \t\n;&|()<>';
const COMMAND_BREAKS = '\n;&|()';
const KEYWORD = /(?:case|esac|if|then|elif|else|while|until|do|time|[{!])(?=[\s;&|()<>]|$)/y;
const HEREDOC_OPERATOR = /<<(-?)[ \t]*((?:'[^']*'|"[^"]*"|\\.|[^\s;&|()<>'"\\])*)/y;
const CLOSING_BRACKETS: Readonly<Record<string, string>> = { '(': ')', '{': '}', '[': ']' };

/** Reads a command as bash does. */
export function layOutShell(text: string): Layout {
  const layout = new Layout(text);
  new ShellScanner(text, 0, layout, 0).commands(false);
  return layout;
}

/** Each method starts just inside its construct and stops just past its end. */
class ShellScanner {
  readonly #text: string;
  readonly #layout: Layout;
  #at: number;
  #depth: number;

  constructor(text: string, start: number, layout: Layout, depth: number) {
    this.#text = text;
    this.#at = start;
    this.#layout = layout;
    this.#depth = depth;
  }

  commands(inSubstitution: boolean): void {
    const heredocs: Heredoc[] = [];
    // The `)` after a pattern of a `case` closes no bracket.
    const open: ('(' | 'case')[] = [];
    let atWord = true;
    let atCommand = true;
    for (let character; (character = this.#current(UNQUOTED));) {
      if (this.#accept('\\\n')) continue;
      const keyword = atWord && atCommand ? this.#match(KEYWORD)?.[0] : undefined;
      if (keyword) {
        if (keyword === 'case') open.push(keyword);
        if (keyword === 'esac' && open.at(-1) === 'case') open.pop();
        continue;
      }
      if (atWord && character === '#') {
        this.#skipTo(findQuote(this.#text, this.#at, '\n'), COMMENT);
      } else if (atWord && this.#accept('((')) {
        this.#bracketed('(', 2, true);
      } else if (character === '<') {
        this.#redirection(heredocs, inSubstitution);
      } else if (!this.#quotes() && !this.#expansion()) {
        this.#at++;
        if (character === '\n') for (const heredoc of heredocs.splice(0)) this.#heredocBody(heredoc);
        if (character === '(') open.push(character);
        if (character === ')' && open.at(-1) !== 'case' && !open.pop() && inSubstitution) return;
      }
      atWord = WORD_BREAKS.includes(character);
      if (character !== ' ' && character !== '\t') atCommand = COMMAND_BREAKS.includes(character);
    }
  }

  #redirection(heredocs: Heredoc[], inSubstitution: boolean): void {
    if (this.#accept('<<<')) return;
    const [, dash, word] = this.#match(HEREDOC_OPERATOR) ?? [];
    if (word === undefined) return void this.#at++;
    this.#layout.cover(this.#at, DELIMITER);
    const delimiter = word.replace(/\$?'([^']*)'|\$?"([^"]*)"|\\(.)/g, '$1$2$3');
    heredocs.push({ delimiter, expands: delimiter === word, stripsTabs: dash === '-', inSubstitution });
  }

  #heredocBody(heredoc: Heredoc): void {
    const start = this.#at;
    const terminator = findTerminator(this.#text, start, heredoc);
    const end = terminator?.start ?? this.#text.length;
    const endsEarly = (body: string): boolean => findTerminator(body, 0, heredoc) !== undefined;
    this.#layout.enclose({ start, end, description: `its heredoc ${heredoc.delimiter}`, endsEarly }, () => {
      if (!heredoc.expands) return this.#layout.cover(end, LITERAL_HEREDOC);
      new ShellScanner(this.#text.slice(0, end), start, this.#layout, this.#depth).#expandable(HEREDOC);
    });
    this.#at = terminator?.resume ?? end;
  }

  /** Steps over a quoted text if one starts here. */
  #quotes(forced?: Quoting): boolean {
    if (this.#accept("'")) this.#closeWith("'", false, forced ?? SINGLE_QUOTED);
    else if (this.#accept("$'")) this.#closeWith("'", true, forced ?? ANSI_QUOTED);
    else if (this.#accept('"')) this.#expandable(forced ?? DOUBLE_QUOTED, '"');
    else return false;
    return true;
  }

  /** Steps over an escape or an expansion if one starts here; double quotes leave these active. */
  #expansion(): boolean {
    if (this.#accept('\\')) this.#at++;
    else if (this.#accept('`')) this.#closeWith('`', true, PLAIN_WORDS);
    else if (this.#accept('$((')) this.#bracketed('(', 2, true);
    else if (this.#accept('$(')) this.#nested(() => this.commands(true));
    else if (this.#accept('${')) this.#bracketed('{', 1, false);
    else if (this.#accept('$[')) this.#bracketed('[', 1, true);
    else return this.#accept('$$');
    return true;
  }

  #expandable(quoting: Quoting, closer?: string): void {
    while (this.#current(quoting) && !(closer && this.#accept(closer))) {
      if (!this.#expansion()) this.#at++;
    }
  }

  #bracketed(opener: string, opened: number, nests: boolean): void {
    this.#nested(() => {
      for (let depth = opened, character; depth > 0 && (character = this.#current(PLAIN_WORDS));) {
        if (this.#quotes(PLAIN_WORDS) || this.#expansion()) continue;
        if (nests && character === opener) depth++;
        if (character === CLOSING_BRACKETS[opener]) depth--;
        this.#at++;
      }
    });
  }

  #nested(scan: () => void): void {
    if (++this.#depth > LIMITS.syntaxDepth) {
      throw new Fault(beyondLimit("the command's nesting", LIMITS.syntaxDepth, 'levels'));
    }
    scan();
    this.#depth--;
  }

  #closeWith(quote: string, backslashEscapes: boolean, quoting: Quoting): void {
    this.#skipTo(findQuote(this.#text, this.#at, quote, backslashEscapes) + 1, quoting);
  }

  /** The character to read next. The slots that were passed on the way to it get `quoting`. */
  #current(quoting: Quoting): string | undefined {
    this.#skipTo(this.#at, quoting);
    return this.#text[this.#at];
  }

  #skipTo(position: number, quoting: Quoting): void {
    this.#at = Math.min(position, this.#text.length);
    this.#layout.cover(this.#at, quoting);
  }

  #accept(text: string): boolean {
    const seen = this.#text.startsWith(text, this.#at);
    if (seen) this.#at += text.length;
    return seen;
  }

  #match(pattern: RegExp): RegExpExecArray | null {
    pattern.lastIndex = this.#at;
    const match = pattern.exec(this.#text);
    this.#at += match?.[0].length ?? 0;
    return match;
  }
}
