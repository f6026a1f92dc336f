import { suggest } from '@noetl/template';

/** The tail of a message that offers the closest spelling, or nothing. */
export function didYouMean(word: string, candidates: Iterable<string>): string {
  const closest = suggest(word, [...candidates]);
  return closest === undefined ? '' : `; did you mean "${closest}"?`;
}

export function oneOf(words: readonly string[]): string {
  const quoted = words.map((word) => `"${word}"`);
  return quoted.length > 1 ? `${quoted.slice(0, -1).join(', ')} or ${quoted.at(-1)}` : quoted.join('');
}
