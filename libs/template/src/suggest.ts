/** The candidate that `word` is most likely a misspelling of, if any is close enough. */
export function suggest(word: string, candidates: Iterable<string>): string | undefined {
  let closest: string | undefined;
  let tolerance = Math.min(3, Math.max(1, Math.floor(word.length / 3)), word.length - 1);
  for (const candidate of candidates) {
    if (candidate === word || Math.abs(candidate.length - word.length) > tolerance) continue;
    const distance = editDistance(word.toLowerCase(), candidate.toLowerCase());
    if (distance > tolerance) continue;
    closest = candidate;
    tolerance = distance - 1;
  }
  return closest;
}

/** The message for a name that is not among the known ones. */
export function unknownName(what: string, name: string, known: Iterable<string>): string {
  const closest = suggest(name, known);
  return `unknown ${what} '${name}'${closest === undefined ? '' : `; did you mean '${closest}'?`}`;
}

/** Insertions, deletions, substitutions and swaps of neighbours each count as one. */
function editDistance(from: string, to: string): number {
  const cell = (row: readonly number[], column: number): number => row[column] ?? Infinity;
  let older: number[] = [];
  let previous = Array.from({ length: to.length + 1 }, (_, column) => column);
  for (let i = 0; i < from.length; i++) {
    const row = [i + 1];
    for (let j = 0; j < to.length; j++) {
      const substitution = cell(previous, j) + (from[i] === to[j] ? 0 : 1);
      const swap = from[i] === to[j - 1] && from[i - 1] === to[j] ? cell(older, j - 1) + 1 : Infinity;
      row.push(Math.min(cell(row, j) + 1, cell(previous, j + 1) + 1, substitution, swap));
    }
    [older, previous] = [previous, row];
  }
  return cell(previous, to.length);
}
