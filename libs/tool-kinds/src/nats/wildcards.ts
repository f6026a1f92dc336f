/** `*` is any text and `?` one character. Each piece takes its first place, so no pattern makes it backtrack. */
export function matchesWildcards(text: string, pattern: string): boolean {
  const [first = '', ...pieces] = pattern.split('*');
  const last = pieces.pop();
  const standsAt = (piece: string, at: number): boolean =>
    at + piece.length <= text.length &&
    [...piece].every((wanted, i) => wanted === '?' || wanted === text[at + i]);

  if (!standsAt(first, 0)) return false;
  if (last === undefined) return first.length === text.length;
  let at = first.length;
  for (const piece of pieces) {
    while (at <= text.length && !standsAt(piece, at)) at += 1;
    at += piece.length;
  }
  const lastAt = text.length - last.length;
  return at <= lastAt && standsAt(last, lastAt);
}
