/**
 * Finds where a character of a scalar's text stands in its source. Quoting and folding shift the
 * characters, but keep the template tags in order.
 */
export class TagLocator {
  readonly #tagsInText: readonly number[];
  readonly #tagsInSource: readonly number[];

  constructor(
    private readonly text: string,
    private readonly source: string,
  ) {
    this.#tagsInText = tagsIn(text);
    this.#tagsInSource = tagsIn(source);
  }

  offsetInSource(offset: number): number {
    const tag = countUpTo(offset, this.#tagsInText) - 1;
    const [inText, inSource] = [this.#tagsInText[tag], this.#tagsInSource[tag]];
    if (inText === undefined || inSource === undefined) return 0;
    const lead = this.text.slice(inText, offset);
    return inSource + (this.source.startsWith(lead, inSource) ? lead.length : 0);
  }
}

function tagsIn(text: string): number[] {
  return Array.from(text.matchAll(/\{[{%]/g), ({ index }) => index);
}

function countUpTo(limit: number, ascending: readonly number[]): number {
  let [low, high] = [0, ascending.length];
  while (low < high) {
    const middle = (low + high) >>> 1;
    if ((ascending[middle] ?? Infinity) <= limit) low = middle + 1;
    else high = middle;
  }
  return low;
}
