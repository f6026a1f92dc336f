export type Dialect = 'postgres' | 'duckdb' | 'snowflake';

export interface Token {
  /** `quoted` is a string or a quoted name. A `symbol` is one character, or `::`. */
  readonly kind: 'space' | 'comment' | 'word' | 'number' | 'quoted' | 'positional' | 'symbol';
  readonly text: string;
}

type Match = readonly [kind: Token['kind'], end: number];

const RUNS: readonly (readonly [Token['kind'], RegExp])[] = [
  ['space', /[ \t\r\n\f\v]+/y],
  ['comment', /--[^\r\n]*/y],
  ['word', /[A-Za-z_\u0080-\uffff][\w$\u0080-\uffff]*/y],
  ['number', /\d+/y],
  ['positional', /\$\d+/y],
  ['symbol', /::/y],
];
const DOLLAR_TAG = /\$(?:[A-Za-z_\u0080-\uffff][\w\u0080-\uffff]*)?\$/y;
const UNNESTED_COMMENT = /\/\*[^]*?\*\//y;
const REST_OF_LINE = /[^\r\n]*/y;

/**
 * Cuts SQL into tokens whose texts add up to it. A quote or comment that is never closed runs to
 * the end, and is left for the database to report.
 */
export function tokenize(sql: string, dialect: Dialect): Token[] {
  const tokens: Token[] = [];
  for (let start = 0; start < sql.length;) {
    const [kind, end] = peculiar(sql, start, dialect) ?? enclosed(sql, start) ?? run(sql, start);
    tokens.push({ kind, text: sql.slice(start, end) });
    start = end;
  }
  return tokens;
}

export function isSignificant(token: Token): boolean {
  return token.kind !== 'space' && token.kind !== 'comment';
}

export function countLineBreaks(text: string): number {
  return text.split('\n').length - 1;
}

/** A token that a dialect reads otherwise than Postgres does. */
function peculiar(sql: string, at: number, dialect: Dialect): Match | undefined {
  const commentBy = (pattern: RegExp): Match => ['comment', endOfMatch(pattern, sql, at) ?? sql.length];
  if (dialect === 'duckdb' && isHashComment(sql, at)) return commentBy(REST_OF_LINE);
  if (dialect !== 'snowflake') return undefined;
  if (sql.startsWith('//', at)) return commentBy(REST_OF_LINE);
  if (sql.startsWith('/*', at)) return commentBy(UNNESTED_COMMENT);
  return sql[at] === "'" ? ['quoted', endOfQuote(sql, at, true)] : undefined;
}

/** A `#` that starts its line, unless it is a column's position, as in `#1`. */
function isHashComment(sql: string, at: number): boolean {
  if (sql[at] !== '#' || /\d/.test(sql.charAt(at + 1))) return false;
  return sql.slice(sql.lastIndexOf('\n', at) + 1, at).trim() === '';
}

function enclosed(sql: string, at: number): Match | undefined {
  const first = sql[at];
  if (first === "'" || first === '"') return ['quoted', endOfQuote(sql, at, false)];
  if ((first === 'E' || first === 'e') && sql[at + 1] === "'")
    return ['quoted', endOfQuote(sql, at + 1, true)];
  if (sql.startsWith('/*', at)) return ['comment', endOfBlockComment(sql, at)];
  const body = endOfMatch(DOLLAR_TAG, sql, at);
  if (body === undefined) return undefined;
  const tag = sql.slice(at, body);
  const close = sql.indexOf(tag, body);
  return ['quoted', close < 0 ? sql.length : close + tag.length];
}

function run(sql: string, at: number): Match {
  for (const [kind, pattern] of RUNS) {
    const end = endOfMatch(pattern, sql, at);
    if (end !== undefined) return [kind, end];
  }
  return ['symbol', at + 1];
}

function endOfMatch(pattern: RegExp, sql: string, at: number): number | undefined {
  pattern.lastIndex = at;
  return pattern.test(sql) ? pattern.lastIndex : undefined;
}

function endOfQuote(sql: string, open: number, backslashEscapes: boolean): number {
  const quote = sql[open];
  for (let at = open + 1; at < sql.length; at++) {
    if (backslashEscapes && sql[at] === '\\') at++;
    else if (sql[at] === quote && sql[++at] !== quote) return at;
  }
  return sql.length;
}

function endOfBlockComment(sql: string, open: number): number {
  const marks = /\/\*|\*\//g;
  marks.lastIndex = open;
  let depth = 0;
  for (let mark = marks.exec(sql); mark; mark = marks.exec(sql)) {
    depth += mark[0] === '/*' ? 1 : -1;
    if (depth === 0) return marks.lastIndex;
  }
  return sql.length;
}
