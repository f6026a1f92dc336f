const MAX_ENTRIES = 10_000;
const MAX_CHARACTERS = 4_000_000;

/** Remembers results by their source text, and starts afresh when it holds too much. */
export function memoize<T extends object>(compute: (source: string) => T): (source: string) => T {
  const results = new Map<string, T>();
  let characters = 0;
  return (source) => {
    if (source.length > MAX_CHARACTERS) return compute(source);
    const known = results.get(source);
    if (known) return known;
    const result = compute(source);
    if (results.size >= MAX_ENTRIES || characters + source.length > MAX_CHARACTERS) {
      results.clear();
      characters = 0;
    }
    results.set(source, result);
    characters += source.length;
    return result;
  };
}
