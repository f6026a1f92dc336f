import { suggest } from '@noetl/template';

/** Comparing two words takes the product of their lengths, and no one mistypes a name this long. */
const LONGEST_NAME = 100;

export function closestTo(word: string, candidates: Iterable<string>): string | undefined {
  return word.length > LONGEST_NAME ? undefined : suggest(word, candidates);
}

/** The tail of a message that offers the closest spelling, or nothing. */
export function didYouMean(word: string, candidates: Iterable<string>): string {
  const closest = closestTo(word, candidates);
  return closest === undefined ? '' : `; did you mean "${closest}"?`;
}

export function oneOf(words: readonly string[]): string {
  const quoted = words.map((word) => `"${word}"`);
  return quoted.length > 1 ? `${quoted.slice(0, -1).join(', ')} or ${quoted.at(-1)}` : quoted.join('');
}
