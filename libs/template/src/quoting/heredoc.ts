import { spend } from '../runtime/budget';
import { endsInEscape, findQuote } from './layout';

export interface Heredoc {
  readonly delimiter: string;
  /** The delimiter had no quotes, so the shell expands the body. */
  readonly expands: boolean;
  readonly stripsTabs: boolean;
  readonly inSubstitution: boolean;
}

/** Finds the line that ends a heredoc: where it starts, and where commands resume. */
export function findTerminator(
  text: string,
  from: number,
  heredoc: Heredoc,
): { start: number; resume: number } | undefined {
  const { delimiter, expands, stripsTabs, inSubstitution } = heredoc;
  let start = from;
  let joined = '';
  for (let at = from; at < text.length;) {
    spend(2);
    const end = findQuote(text, at, '\n');
    const part = text.slice(at, end);
    at = end + 1;
    if (expands && endsInEscape(part)) {
      joined += part.slice(0, -1);
      continue;
    }
    const whole = joined + part;
    const line = stripsTabs ? whole.replace(/^\t+/, '') : whole;
    if (line === delimiter) return { start, resume: at };
    // Inside $(…), bash also ends a heredoc at a line such as `EOF)`.
    if (inSubstitution && line.startsWith(delimiter) && line.includes(')', delimiter.length)) {
      return { start, resume: end - line.length + delimiter.length };
    }
    start = at;
    joined = '';
  }
  return undefined;
}
