import { memoized, ToolError } from '@noetl/runner';
import { ownValue, type Value, type ValueMap } from '@noetl/template';
import type { Token } from './lexer';
import type { Statement } from './split';

export type Params = Value[] | ValueMap;

/** SQL whose placeholders count from `$1`, and their values. */
export interface Query {
  readonly text: string;
  readonly values: readonly Value[];
}

/** Writes the placeholder for the value at a position, from 1. */
export type Placeholder = (position: number, value: Value) => string;

/** In these, `$1` is a parameter of the thing being defined. */
const DEFINES_PARAMETERS = /^(?:PREPARE|CREATE (?:OR REPLACE )?(?:FUNCTION|PROCEDURE)) /;

/** Gives a statement the parameters that it uses and no others. Every line stays where it was. */
export function bind(statement: Statement, params: Params | undefined, placeholder: Placeholder): Query {
  const { tokens } = statement;
  // A `#` comment is ours, and would be a syntax error to the database.
  const parts = tokens.map(({ kind, text }) => (kind === 'comment' && text.startsWith('#') ? '' : text));
  const values: Value[] = [];
  if (!params || DEFINES_PARAMETERS.test(statement.outline)) return { text: parts.join(''), values };

  const written = new Map<string, string>();
  for (const { at, length, name } of Array.isArray(params) ? positional(tokens) : named(tokens)) {
    const value = valueOf(name, params);
    const text = written.get(name) ?? placeholder(values.push(value), value);
    written.set(name, text);
    parts.fill('', at, at + length)[at] = text;
  }
  return { text: parts.join(''), values };
}

/** The same for a database whose only placeholder is `?`, which takes a value each time that it stands. */
export function bindMarks({ tokens }: Statement, params: Params | undefined, skipped: number): Query {
  const parts = tokens.map(({ text }) => text);
  const uses = !params ? [] : Array.isArray(params) ? marks(tokens, skipped) : named(tokens);
  const values = uses.map(({ at, length, name }) => {
    parts.fill('', at, at + length)[at] = '?';
    return valueOf(name, params ?? []);
  });
  return { text: parts.join(''), values };
}

/** A placeholder as the user wrote it, and the tokens that it covers. */
interface Use {
  readonly name: string;
  readonly at: number;
  readonly length: number;
}

function valueOf(name: string, params: Params): Value {
  const key = name.slice(1);
  const value = Array.isArray(params) ? params[Number(key) - 1] : ownValue(params, key);
  if (value !== undefined) return value;
  const given = Array.isArray(params)
    ? `params is a list of ${params.length}`
    : `the names given are: ${Object.keys(params).join(', ') || '(none)'}`;
  throw new ToolError(`The SQL uses ${name}, which has no value; ${given}`);
}

const positional = memoized((tokens: readonly Token[]): Use[] =>
  tokens.flatMap(({ kind, text }, at) => (kind === 'positional' ? [{ name: text, at, length: 1 }] : [])),
);

function marks(tokens: readonly Token[], skipped: number): Use[] {
  const places = tokens.flatMap(({ text }, at) => (text === '?' ? [at] : []));
  return places.map((at, index) => ({ name: `?${skipped + index + 1}`, at, length: 1 }));
}

const named = memoized((tokens: readonly Token[]): Use[] => {
  const uses: Use[] = [];
  /** For each open bracket, whether it is a subscript, in which a colon makes a slice. */
  const subscripts: boolean[] = [];
  tokens.forEach(({ text }, at) => {
    const before = tokens[at - 1];
    const after = tokens[at + 1];
    if (text === '(') subscripts.push(false);
    else if (text === '[') subscripts.push(endsOperand(before) && before?.text.toUpperCase() !== 'ARRAY');
    else if (text === ')' || text === ']') subscripts.pop();
    else if (text === ':' && after?.kind === 'word' && !endsOperand(before) && !subscripts.at(-1)) {
      uses.push({ name: `:${after.text}`, at, length: 2 });
    }
  });
  return uses;
});

function endsOperand(token: Token | undefined): boolean {
  if (!token || token.kind === 'space' || token.kind === 'comment') return false;
  return token.kind !== 'symbol' || token.text === ')' || token.text === ']';
}
