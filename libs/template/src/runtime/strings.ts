import { Fault } from '../errors';
import { checkListLength, checkTextLength, reserveList, reserveText, spend, spendOnText } from './budget';

const SURROGATE = /[\ud800-\udfff]/;
const SHORT_NEEDLE = 64;
const PARTS_PER_CHUNK = 1024;
const STEPS_PER_MATCH = 4;

/** Builds a text within the length limit, in memory proportional to its length however small the parts. */
export class TextBuilder {
  #done = '';
  #parts: string[] = [];
  #length = 0;

  get length(): number {
    return this.#length;
  }

  add(part: string): void {
    checkTextLength((this.#length += part.length));
    if (this.#parts.push(part) < PARTS_PER_CHUNK) return;
    this.#done += this.#parts.join('');
    this.#parts = [];
  }

  build(): string {
    spendOnText(this.#length);
    return this.#done + this.#parts.join('');
  }
}

/** Texts are counted and cut by code point, as in Python. */
export function lengthOf(text: string): number {
  spendOnText(text.length);
  if (!SURROGATE.test(text)) return text.length;
  spendOnText(2 * text.length);
  let length = 0;
  for (let at = 0; at < text.length; at = nextCharacter(text, at)) length++;
  return length;
}

export function sliceText(text: string, start: number, end = Infinity): string {
  const length = lengthOf(text);
  if (length === text.length) return text.slice(start, end);
  const offsetOf = (index: number): number => {
    let at = 0;
    for (let left = index < 0 ? index + length : Math.min(index, length); left > 0; left--)
      at = nextCharacter(text, at);
    return at;
  };
  return text.slice(offsetOf(start), offsetOf(end));
}

export function characterAt(text: string, index: number): string | undefined {
  return sliceText(text, index, index === -1 ? Infinity : index + 1) || undefined;
}

function nextCharacter(text: string, at: number): number {
  return at + ((text.codePointAt(at) ?? 0) > 0xffff ? 2 : 1);
}

/** `String.indexOf`, which alone can take quadratic time for a long needle. */
export function findText(text: string, needle: string, from = 0): number {
  if (needle.length <= SHORT_NEEDLE) return text.indexOf(needle, from);
  const head = needle.slice(0, SHORT_NEEDLE);
  for (let at = text.indexOf(head, from); at >= 0; at = text.indexOf(head, at + 1)) {
    spendOnText(needle.length);
    if (text.startsWith(needle, at)) return at;
  }
  return -1;
}

/** Appending copies nothing until the result is read, so a text can grow in a long loop. */
export function concatText(left: string, right: string): string {
  checkTextLength(left.length + right.length);
  spendOnText(Math.min(left.length, right.length));
  return left + right;
}

export function joinText(parts: readonly string[], separator: string): string {
  reserveText(
    parts.reduce((length, part) => length + part.length, separator.length * Math.max(parts.length - 1, 0)),
  );
  return parts.join(separator);
}

export function repeatText(text: string, count: number): string {
  if (count <= 0 || text === '') return '';
  reserveText(text.length * count);
  return text.repeat(count);
}

/** `String.replace` for a global pattern that never matches nothing, within the budget. */
export function rewrite(text: string, pattern: RegExp, replace: (match: RegExpExecArray) => string): string {
  const result = new TextBuilder();
  let from = 0;
  for (;;) {
    pattern.lastIndex = from;
    const match = pattern.exec(text);
    if (!match) break;
    spend(STEPS_PER_MATCH);
    result.add(text.slice(from, match.index));
    result.add(replace(match));
    from = match.index + match[0].length;
  }
  result.add(text.slice(from));
  return result.build();
}

/** A negative `most` means no limit, here and in `replaceText`. */
export function splitText(text: string, separator: string, most = -1): string[] {
  if (separator === '') throw new Fault('the separator is empty');
  spendOnText(text.length);
  const parts: string[] = [];
  let from = 0;
  for (
    let at;
    parts.length !== most && (at = findText(text, separator, from)) >= 0;
    from = at + separator.length
  ) {
    spend(2);
    checkListLength(parts.push(text.slice(from, at)));
  }
  parts.push(text.slice(from));
  return parts;
}

export function replaceText(text: string, old: string, replacement: string, most = -1): string {
  if (old !== '') return joinText(splitText(text, old, most), replacement);
  reserveList(text.length);
  const parts = ['', ...text, ''];
  const cut = most < 0 ? parts.length : most + 1;
  return joinText(parts.slice(0, cut), replacement) + parts.slice(cut).join('');
}

export function splitLines(text: string, keepEnds = false): string[] {
  spendOnText(text.length);
  const lines: string[] = [];
  let from = 0;
  for (const { 0: ending, index } of text.matchAll(/\r\n|[\n\v\f\r\x85\u2028\u2029]/g)) {
    spend(STEPS_PER_MATCH);
    checkListLength(lines.push(text.slice(from, keepEnds ? index + ending.length : index)));
    from = index + ending.length;
  }
  if (from < text.length) lines.push(text.slice(from));
  return lines;
}

export type Alignment = 'left' | 'right' | 'center';

export function pad(text: string, width: number, alignment: Alignment, fill = ' '): string {
  const missing = width - lengthOf(text);
  const before = { left: 0, right: missing, center: Math.floor(missing / 2) }[alignment];
  return repeatText(fill, before) + text + repeatText(fill, missing - before);
}
