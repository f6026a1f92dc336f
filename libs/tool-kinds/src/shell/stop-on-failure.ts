const ESCAPE = /\\[^]/;
const BACKTICKS = /`(?:\\[^]|[^`\\])*`/;
const SINGLE_QUOTES = /\$'(?:\\[^]|[^'\\])*'|'[^']*'/;
const COMMENT = /(?<![^\s;&|(])(?<comment>#.*)/;
const HERE_DOCUMENT = /(?<hereDocument><<-?[ \t]*(?:'[^']*'|"[^"]*"|[^\s;&|()<>])+)/;
const LONG_OPERATOR = /<<<|[<>]&|&>|&&|\|\|/;
const WORD = /[^\s\\'"`;&|()<>$]+/;

const anyOf = (...patterns: RegExp[]): RegExp =>
  new RegExp(patterns.map(({ source }) => source).join('|'), 'g');
const IN_CODE = anyOf(ESCAPE, BACKTICKS, SINGLE_QUOTES, COMMENT, LONG_OPERATOR, HERE_DOCUMENT, WORD, /\S|\n/);
const IN_DOUBLE_QUOTES = anyOf(ESCAPE, BACKTICKS, /\$\(|"/);

const CLOSING_WORDS = new Map([
  ['if', 'fi'],
  ['case', 'esac'],
  ['for', 'done'],
  ['select', 'done'],
  ['while', 'done'],
  ['until', 'done'],
  ['{', '}'],
  ['[[', ']]'],
]);
const CONTINUES_LINE = new Set(['&&', '||', '|']);
const BEFORE_COMMAND = new Set([
  ...CONTINUES_LINE,
  ...'\n ; & ( ) { ! if then elif else while until do'.split(' '),
]);

/** Fails under `set -e` if the command before it failed, and leaves `$?` as it was. */
const STATUS_CHECK = '; (exit $?)';

/**
 * A script that runs the lines of a text in one shell, and ends at the first that fails.
 * `set -e` does most of that, but overlooks a line like `cd missing && make`. Line numbers are kept.
 */
export function stopOnFailure(text: string): string {
  if (!text.trim().includes('\n')) return text;
  const cuts = [0, ...endsOfAndLists(text)];
  return `set -e; ${cuts.map((start, index) => text.slice(start, cuts[index + 1])).join(STATUS_CHECK)}`;
}

/** Where each line that joins commands with `&&` ends, outside quotes, here-documents and blocks. */
function* endsOfAndLists(text: string): Generator<number> {
  let joined = false;
  let last = '';
  let end = 0;
  for (const token of tokens(text)) {
    if (token.nested) continue;
    if (token.text === '\n') {
      if (CONTINUES_LINE.has(last)) continue;
      if (joined && last !== '&') yield end;
      joined = false;
    } else if (token.text !== ';') {
      joined ||= token.text === '&&';
      ({ text: last, end } = token);
    }
  }
}

interface Token {
  readonly text: string;
  readonly end: number;
  /** Whether a quote or a block is still open after it. */
  readonly nested: boolean;
}

/** The words and operators of a script, without comments and the bodies of here-documents. */
function* tokens(script: string): Generator<Token> {
  const awaited: string[] = [];
  const hereDocuments: string[] = [];
  let previous = '\n';
  let position = 0;
  for (;;) {
    const pattern = awaited.at(-1) === '"' ? IN_DOUBLE_QUOTES : IN_CODE;
    pattern.lastIndex = position;
    const match = pattern.exec(script);
    if (!match) return;
    const { 0: text, groups } = match;
    position = pattern.lastIndex;
    if (text === '\\\n' || groups?.comment) continue;

    trackNesting(awaited, text, BEFORE_COMMAND.has(previous));
    yield { text, end: position, nested: awaited.length > 0 };
    previous = text;

    if (groups?.hereDocument) hereDocuments.push(text);
    if (text === '\n')
      for (const opener of hereDocuments.splice(0)) position = skipBody(script, position, opener);
  }
}

function trackNesting(awaited: string[], token: string, startsCommand: boolean): void {
  const closingWord = CLOSING_WORDS.get(token);
  if (token === awaited.at(-1) && (startsCommand || ['"', ')', ']]'].includes(token))) awaited.pop();
  else if (token === '"') awaited.push('"');
  else if (token === '(' || token === '$(') awaited.push(')');
  // A brace also follows a name, in `function name {`.
  else if (closingWord && (startsCommand || token === '{')) awaited.push(closingWord);
}

/** The position after the here-document that starts at `start`. */
function skipBody(script: string, start: number, opener: string): number {
  const delimiter = opener.replace(/^<<-?\s*|['"\\]/g, '').replace(/\W/g, '\\$&');
  const lastLine = new RegExp(`^${opener.startsWith('<<-') ? '\\t*' : ''}${delimiter}$\\n?`, 'gm');
  lastLine.lastIndex = start;
  return lastLine.test(script) ? lastLine.lastIndex : script.length;
}
