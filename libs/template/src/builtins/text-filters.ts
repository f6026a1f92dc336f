import { Fault } from '../errors';
import { reserveText, spend } from '../runtime/budget';
import { formatPositional } from '../runtime/format-percent';
import { expectInteger, itemsOf, pairsOf, plainOrText, scan, truthy, type Operand } from '../runtime/operand';
import { toText } from '../runtime/print';
import {
  lengthOf,
  joinText,
  repeatText,
  replaceText,
  rewrite,
  sliceText,
  splitLines,
} from '../runtime/strings';
import { isMap } from '../value';
import { assignEntries } from './globals';
import { define, defineOnText, type Builtins } from './signature';
import { capitalize, center, TEXT_METHODS } from './text-methods';

const HTML_ENTITIES: Readonly<Record<string, string>> = {
  '&': '&amp;',
  '<': '&lt;',
  '>': '&gt;',
  '"': '&#34;',
  "'": '&#39;',
};

const escape = defineOnText({}, (text) =>
  rewrite(text, /[&<>"']/g, ([character]) => HTML_ENTITIES[character] ?? ''),
);

/** Filters that print their subject and make another text of it. */
export const TEXT_FILTERS: Builtins = {
  b64decode: defineOnText({}, (text) => {
    if (/[^\w+/=\s-]/.test(text)) throw new Fault('the text is not base64');
    return Buffer.from(text, 'base64').toString();
  }),
  b64encode: defineOnText({}, (text) => {
    reserveText((Buffer.byteLength(text) * 4) / 3);
    return Buffer.from(text).toString('base64');
  }),
  capitalize: TEXT_METHODS.capitalize,
  center: defineOnText({ width: 80 }, (text, width) => center(text, expectInteger(width))),
  e: escape,
  escape,
  format: (subject, positional, named) =>
    formatPositional(toText(subject), named.size > 0 ? [assignEntries({}, [], named)] : positional),
  indent: defineOnText({ width: 4, first: false, blank: false }, indent),
  lower: TEXT_METHODS.lower,
  replace: TEXT_METHODS.replace,
  shell_quote: defineOnText({}, (text) => `'${replaceText(text, "'", "'\\''")}'`),
  sql_identifier: defineOnText({}, (text) => `"${replaceText(text, '"', '""')}"`),
  string: define({}, toText),
  title: defineOnText({}, (text) => rewrite(text, /[^-\s({[<]+/g, ([word]) => capitalize(word))),
  trim: TEXT_METHODS.strip,
  truncate: defineOnText({ length: 255, killwords: false, end: '...', leeway: 5 }, truncate),
  upper: TEXT_METHODS.upper,
  urlencode: define({}, urlencode),
};

function indent(text: string, width: Operand, first: Operand, blank: Operand): string {
  const margin = typeof width === 'string' ? width : repeatText(' ', expectInteger(width));
  const lines = splitLines(`${text}\n`).map((line, index) =>
    (index === 0 ? truthy(first) : line !== '' || truthy(blank)) ? margin + line : line,
  );
  return joinText(lines, '\n');
}

function truncate(text: string, length: Operand, killWords: Operand, end: Operand, leeway: Operand): string {
  const ellipsis = toText(end);
  const room = expectInteger(length) - lengthOf(ellipsis);
  if (room < 0) throw new Fault('the length leaves no room for the ending');
  if (lengthOf(text) <= expectInteger(length) + expectInteger(leeway)) return text;
  const kept = sliceText(text, 0, room);
  const lastSpace = truthy(killWords) ? -1 : kept.lastIndexOf(' ');
  return (lastSpace < 0 ? kept : kept.slice(0, lastSpace)) + ellipsis;
}

function urlencode(subject: Operand): string {
  const value = plainOrText(subject);
  if (!isMap(value) && !Array.isArray(value)) return percentEncode(toText(subject), /[^\w.~/-]/gu);
  const encode = (part: Operand): string => replaceText(percentEncode(toText(part), /[^\w.~ -]/gu), ' ', '+');
  const pairs = (isMap(value) ? pairsOf(value) : scan(value).map(itemsOf)).map((pair) => {
    if (pair.length !== 2) throw new Fault('expected text, a map, or a list of key and value pairs');
    return pair.map(encode).join('=');
  });
  return joinText(pairs, '&');
}

function percentEncode(text: string, reserved: RegExp): string {
  return rewrite(text, reserved, ([character]) => {
    spend(8);
    return Buffer.from(character).toString('hex').toUpperCase().replace(/../g, '%$&');
  });
}
