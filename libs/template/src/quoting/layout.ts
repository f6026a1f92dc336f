/** Stands for a value in the text that a template writes. */
export const SLOT = '\0';

/** How a value is made to stay text at one kind of place. */
export interface Quoting {
  readonly escape: (value: string) => string;
  /** Opens such a place, where an expression may write quotes of its own. */
  readonly opener?: string;
  /** Rewrites the text before a value where its end, such as a lone backslash, would join the value. */
  readonly detach?: (before: string) => string;
}

export const UNQUOTED: Quoting = { escape: (value) => value };

/** A stretch that a terminator ends and that has no escapes, so it can only be checked once filled. */
export interface Enclosure {
  readonly start: number;
  readonly end: number;
  /** The slots inside are those from `firstSlot` up to `endSlot`. */
  readonly firstSlot: number;
  readonly endSlot: number;
  readonly description: string;
  readonly endsEarly: (body: string) => boolean;
}

/** Where each slot of a text lands. A scanner fills this in from left to right. */
export class Layout {
  readonly quotings: Quoting[] = [];
  readonly enclosures: Enclosure[] = [];
  readonly #text: string;
  #nextSlot: number;

  constructor(text: string) {
    this.#text = text;
    this.#nextSlot = text.indexOf(SLOT);
  }

  /** Gives a quoting to each slot before `end` that has none yet. */
  cover(end: number, quoting: Quoting): void {
    while (this.#nextSlot >= 0 && this.#nextSlot < end) {
      this.quotings.push(quoting);
      this.#nextSlot = this.#text.indexOf(SLOT, this.#nextSlot + 1);
    }
  }

  /** Notes an enclosure, whose slots `scanBody` covers. */
  enclose(enclosure: Omit<Enclosure, 'firstSlot' | 'endSlot'>, scanBody: () => void): void {
    const firstSlot = this.quotings.length;
    scanBody();
    const endSlot = this.quotings.length;
    if (endSlot > firstSlot) this.enclosures.push({ ...enclosure, firstSlot, endSlot });
  }
}

/** Where the next `quote` stands, or the end of the text. */
export function findQuote(text: string, from: number, quote: string, backslashEscapes = false): number {
  let at = from;
  while (at < text.length && text[at] !== quote) at += backslashEscapes && text[at] === '\\' ? 2 : 1;
  return Math.min(at, text.length);
}

export function endsInEscape(text: string): boolean {
  let backslashes = 0;
  while (text[text.length - 1 - backslashes] === '\\') backslashes++;
  return backslashes % 2 === 1;
}

export function completeBackslash(before: string): string {
  return endsInEscape(before) ? `${before}\\` : before;
}
