import { replaceText, rewrite } from '../runtime/strings';
import { findQuote, Layout, type Quoting } from './layout';
import { BLOCK_COMMENT, DOLLAR_STRING, ESCAPE_STRING, IDENTIFIER, LINE_COMMENT } from './sql';

const STRING: Quoting = { ...ESCAPE_STRING, opener: "'" };

/** A value may bring quotes of its own, as `sql_literal` does, in which a backslash is meant as text. */
const CODE: Quoting = {
  escape: (value) =>
    rewrite(value, /"[^"]*"|'[^']*'/g, ([quoted]) =>
      quoted.startsWith("'") ? replaceText(quoted, '\\', '\\\\') : quoted,
    ),
};

const TOKEN = /--|\/\/|\/\*|['"]|\$\$|[a-zA-Z_][\w$]*/g;

/** Reads SQL as Snowflake does: a backslash escapes in any string, `//` starts a comment, and none nests. */
export function layOutSnowflake(text: string): Layout {
  const layout = new Layout(text);
  scanCode(text, 0, layout);
  return layout;
}

function scanCode(text: string, start: number, layout: Layout): void {
  const find = (pattern: RegExp, from: number): RegExpExecArray | null => {
    pattern.lastIndex = from;
    return pattern.exec(text);
  };
  const endOf = (pattern: RegExp, from: number): number => find(pattern, from)?.index ?? text.length;
  const skip = (end: number, quoting: Quoting): number => {
    layout.cover(end, quoting);
    return end + 1;
  };

  let previous = '';
  for (let at = start, match; (match = find(TOKEN, at));) {
    const [token] = match;
    at = match.index + token.length;
    layout.cover(match.index, CODE);

    if (token === '--' || token === '//') at = skip(endOf(/[\r\n]/g, at), LINE_COMMENT);
    else if (token === '/*') at = skip(endOf(/\*\//g, at) + 1, BLOCK_COMMENT);
    else if (token === '"') at = skip(findQuote(text, at, '"'), IDENTIFIER);
    else if (token === "'") at = skip(findQuote(text, at, "'", true), STRING);
    else if (token === '$$') {
      const body = { start: at, end: endOf(/\$\$/g, at) };
      const isCode = /^(?:as|immediate)$/i.test(previous);
      layout.enclose({ ...body, description: 'its $$ string', endsEarly: holdsDollars }, () =>
        isCode
          ? scanCode(text.slice(0, body.end), body.start, layout)
          : layout.cover(body.end, DOLLAR_STRING),
      );
      at = body.end + token.length;
    }
    if (!/^[-/]/.test(token)) previous = token;
  }
  layout.cover(text.length, CODE);
}

function holdsDollars(body: string): boolean {
  return body.includes('$$') || body.endsWith('$');
}
