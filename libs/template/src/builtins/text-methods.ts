import { Fault } from '../errors';
import { slice } from '../runtime/access';
import { checkListLength, checkTextLength, fresh, spend, spendOnText } from '../runtime/budget';
import { formatBraces } from '../runtime/format-braces';
import { expectInteger, expectText, isNothing, plain, scan, truthy, type Operand } from '../runtime/operand';
import { toText } from '../runtime/print';
import {
  findText,
  lengthOf,
  joinText,
  pad,
  repeatText,
  replaceText,
  rewrite,
  splitLines,
  splitText,
} from '../runtime/strings';
import { defineOnText, REQUIRED, type Builtin, type Builtins } from './signature';

/** The methods of a text, some of which are filters too. */
export const TEXT_METHODS = {
  capitalize: defineOnText({}, capitalize),
  center: padding(center),
  count: defineOnText({ sub: REQUIRED }, (text, sub) =>
    sub === '' ? lengthOf(text) + 1 : splitText(text, expectText(sub)).length - 1,
  ),
  endswith: affixTest((text, suffix) => text.endsWith(suffix)),
  find: defineOnText({ sub: REQUIRED, start: 0 }, find),
  format: (subject, positional, named) => formatBraces(toText(subject), positional, named),
  index: defineOnText({ sub: REQUIRED, start: 0 }, (text, sub, start) => {
    const position = find(text, sub, start);
    if (position < 0) throw new Fault('the text was not found');
    return position;
  }),
  isalnum: consistsOf(/[^\p{L}\p{N}]/u),
  isalpha: consistsOf(/\P{L}/u),
  isdigit: consistsOf(/\P{Nd}/u),
  islower: defineOnText({}, isLower),
  isnumeric: consistsOf(/\P{N}/u),
  isspace: consistsOf(/\S/),
  isupper: defineOnText({}, isUpper),
  join: defineOnText({ items: REQUIRED }, (text, items) => joinText(scan(items).map(expectText), text)),
  ljust: padding((text, width, fill) => pad(text, width, 'left', fill)),
  lower: defineOnText({}, (text) => text.toLowerCase()),
  lstrip: defineOnText({ chars: null }, stripStart),
  partition: defineOnText({ sep: REQUIRED }, (text, sep) => {
    const [before = '', after] = splitText(text, expectText(sep), 1);
    return fresh(after === undefined ? [text, '', ''] : [before, expectText(sep), after]);
  }),
  removeprefix: defineOnText({ prefix: REQUIRED }, (text, prefix) =>
    text.startsWith(expectText(prefix)) ? text.slice(expectText(prefix).length) : text,
  ),
  removesuffix: defineOnText({ suffix: REQUIRED }, (text, suffix) =>
    text.endsWith(expectText(suffix)) ? text.slice(0, text.length - expectText(suffix).length) : text,
  ),
  replace: defineOnText({ old: REQUIRED, new: REQUIRED, count: null }, (text, old, replacement, count) =>
    replaceText(text, toText(old), toText(replacement), isNothing(count) ? -1 : expectInteger(count)),
  ),
  rfind: defineOnText({ sub: REQUIRED }, (text, sub) => {
    const position = find(reverseText(text), reverseText(expectText(sub)), 0);
    return position < 0 ? -1 : lengthOf(text) - position - lengthOf(expectText(sub));
  }),
  rjust: padding((text, width, fill) => pad(text, width, 'right', fill)),
  rsplit: defineOnText({ sep: null, maxsplit: -1 }, (text, sep, most) => {
    const separator = isNothing(sep) ? null : reverseText(expectText(sep));
    return fresh(split(reverseText(text), separator, most).map(reverseText).reverse());
  }),
  rstrip: defineOnText({ chars: null }, stripEnd),
  split: defineOnText({ sep: null, maxsplit: -1 }, (text, sep, most) => fresh(split(text, sep, most))),
  splitlines: defineOnText({ keepends: false }, (text, keepEnds) =>
    fresh(splitLines(text, truthy(keepEnds))),
  ),
  startswith: affixTest((text, prefix) => text.startsWith(prefix)),
  strip: defineOnText({ chars: null }, (text, chars) => stripEnd(stripStart(text, chars), chars)),
  title: defineOnText({}, (text) =>
    rewrite(text.toLowerCase(), /(?<!\p{LC})\p{LC}/gu, ([initial]) => initial.toUpperCase()),
  ),
  upper: defineOnText({}, toUpper),
  zfill: defineOnText({ width: REQUIRED }, (text, width) => {
    const sign = /^[-+]?/.exec(text)?.[0] ?? '';
    return sign + pad(text.slice(sign.length), expectInteger(width) - sign.length, 'right', '0');
  }),
} satisfies Builtins;

/** Upper case can triple a text's length, and JavaScript's own limit is about twice ours. */
function toUpper(text: string): string {
  if (/[\u0100-\uffff]/.test(text)) checkTextLength(1.5 * text.length);
  return text.toUpperCase();
}

export function capitalize(text: string): string {
  const [first = ''] = text;
  return first.toUpperCase() + text.slice(first.length).toLowerCase();
}

/** Python gives the odd space to the left only when the width is odd. */
export function center(text: string, width: number, fill = ' '): string {
  const missing = width - lengthOf(text);
  const before = Math.floor(missing / 2) + (missing & width & 1);
  return repeatText(fill, before) + text + repeatText(fill, missing - before);
}

export function isLower(text: string): boolean {
  return text === text.toLowerCase() && text !== toUpper(text);
}

export function isUpper(text: string): boolean {
  return text === toUpper(text) && text !== text.toLowerCase();
}

export function reverseText(text: string): string {
  return expectText(slice(text, [null, null, -1]));
}

function padding(apply: (text: string, width: number, fill: string) => string): Builtin {
  return defineOnText({ width: REQUIRED, fillchar: ' ' }, (text, width, fill) => {
    if (lengthOf(expectText(fill)) !== 1) throw new Fault('the fill must be one character');
    return apply(text, expectInteger(width), expectText(fill));
  });
}

function affixTest(matches: (text: string, affix: string) => boolean): Builtin {
  return defineOnText({ affix: REQUIRED }, (text, affix) =>
    (Array.isArray(plain(affix)) ? scan(affix) : [affix]).map(expectText).some((candidate) => {
      spendOnText(candidate.length);
      return matches(text, candidate);
    }),
  );
}

function consistsOf(stranger: RegExp): Builtin {
  return defineOnText({}, (text) => text !== '' && !stranger.test(text));
}

function find(text: string, sub: Operand, start: Operand): number {
  const rest = expectText(slice(text, [start]));
  const at = findText(rest, expectText(sub));
  return at < 0 ? -1 : lengthOf(text.slice(0, text.length - rest.length + at));
}

function split(text: string, separator: Operand, maxsplit: Operand): string[] {
  const most = expectInteger(maxsplit);
  if (!isNothing(separator)) return splitText(text, expectText(separator), most);
  const words: string[] = [];
  for (const { 0: word, index } of text.matchAll(/\S+/g)) {
    if (words.length === most) return [...words, text.slice(index)];
    spend(4);
    checkListLength(words.push(word));
  }
  return words;
}

function stripStart(text: string, chars: Operand): string {
  if (isNothing(chars)) return text.trimStart();
  const unwanted = new Set(scan(expectText(chars)));
  let start = 0;
  for (const character of text) {
    if (!unwanted.has(character)) break;
    spend(1);
    start += character.length;
  }
  return text.slice(start);
}

function stripEnd(text: string, chars: Operand): string {
  if (isNothing(chars)) return text.trimEnd();
  const unwanted = new Set(scan(expectText(chars)));
  for (let end = text.length; ;) {
    const width = (text.codePointAt(end - 2) ?? 0) > 0xffff ? 2 : 1;
    if (end === 0 || !unwanted.has(text.slice(end - width, end))) return text.slice(0, end);
    spend(1);
    end -= width;
  }
}
