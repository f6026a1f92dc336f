import { replaceText, rewrite } from '../runtime/strings';
import { completeBackslash, findQuote, Layout, UNQUOTED, type Quoting } from './layout';

const STRING: Quoting = { opener: "'", escape: (value) => pairQuotes(value, "'") };
export const IDENTIFIER: Quoting = { opener: '"', escape: (value) => pairQuotes(value, '"') };
export const ESCAPE_STRING: Quoting = {
  opener: "E'",
  escape: (value) => pairQuotes(replaceText(value, '\\', '\\\\'), "'"),
  detach: completeBackslash,
};
export const DOLLAR_STRING: Quoting = { escape: (value) => value };
export const LINE_COMMENT: Quoting = { escape: (value) => rewrite(value, /[\r\n]/g, () => ' ') };
export const BLOCK_COMMENT: Quoting = {
  escape: (value) => {
    const spaced = replaceText(replaceText(value, '*/', '* /'), '/*', '/ *');
    return /^$|^[*/]|[*/]$/.test(spaced) ? ` ${spaced} ` : spaced;
  },
};

const TOKEN =
  /--|\/\*|[eE]?'|"|\$(?:[a-zA-Z_\x80-\uffff][\w\x80-\uffff]*)?\$|[a-zA-Z_\x80-\uffff][\w$\x80-\uffff]*/g;
const MAX_NESTED_BODIES = 10;

/** Reads SQL as PostgreSQL and DuckDB do. */
export function layOutSql(text: string): Layout {
  const layout = new Layout(text);
  scanCode(text, 0, layout, 0);
  return layout;
}

/** A value whose quotes all come in pairs is already escaped. */
function pairQuotes(value: string, quote: string): string {
  for (let at = value.indexOf(quote); at >= 0; at = value.indexOf(quote, at + 2)) {
    if (value[at + 1] !== quote) return replaceText(value, quote, quote + quote);
  }
  return value;
}

function scanCode(text: string, start: number, layout: Layout, depth: number): void {
  let words: string[] = [];
  // A string that follows E'…' with only space and line comments between continues it, escapes included.
  let continuesEscapes = false;
  for (let at = start, match; (match = nextToken(text, at));) {
    const [token] = match;
    const inside = match.index + token.length;
    const skip = (end: number, quoting: Quoting): number => {
      layout.cover(end, quoting);
      return end + 1;
    };
    layout.cover(match.index, UNQUOTED);
    continuesEscapes &&= (token === "'" || token === '--') && text.slice(at, match.index).trim() === '';

    if (token === '--') {
      at = skip(endOfLine(text, inside), LINE_COMMENT);
    } else if (token === '/*') {
      at = skip(endOfComment(text, inside), BLOCK_COMMENT);
    } else if (token === '"') {
      at = skip(findQuote(text, inside, '"'), IDENTIFIER);
    } else if (token.endsWith("'")) {
      continuesEscapes ||= token !== "'";
      at = skip(findQuote(text, inside, "'", continuesEscapes), continuesEscapes ? ESCAPE_STRING : STRING);
    } else if (token.startsWith('$')) {
      const closing = text.indexOf(token, inside);
      const end = closing < 0 ? text.length : closing;
      const isCode = introducesCode(words) && depth < MAX_NESTED_BODIES;
      const endsEarly = (body: string): boolean => (body + token).indexOf(token) < body.length;
      layout.enclose({ start: inside, end, description: `its ${token} string`, endsEarly }, () =>
        isCode ? scanCode(text.slice(0, end), inside, layout, depth + 1) : layout.cover(end, DOLLAR_STRING),
      );
      words = [];
      at = end + token.length;
    } else {
      words = [token.toLowerCase(), ...words.slice(0, 2)];
      at = inside;
    }
  }
  layout.cover(text.length, UNQUOTED);
}

/** The body of `DO $$…$$` or of a function is SQL again, with quotes of its own. */
function introducesCode([last, second, third]: readonly string[]): boolean {
  return last === 'do' || last === 'as' || (second === 'language' && third === 'do');
}

function nextToken(text: string, from: number, pattern = TOKEN): RegExpExecArray | null {
  pattern.lastIndex = from;
  return pattern.exec(text);
}

function endOfLine(text: string, from: number): number {
  return nextToken(text, from, /[\r\n]/g)?.index ?? text.length;
}

/** The position of the comment's last character. Comments nest. */
function endOfComment(text: string, from: number): number {
  for (let at = from, depth = 1, match; (match = nextToken(text, at, /\/\*|\*\//g)); at = match.index + 2) {
    depth += match[0] === '/*' ? 1 : -1;
    if (depth === 0) return match.index + 1;
  }
  return text.length;
}
