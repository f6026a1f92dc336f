import { locate, TemplateError } from '../errors';
import { memoize } from '../memoize';
import { spend } from '../runtime/budget';
import { joinText, replaceText, TextBuilder } from '../runtime/strings';
import { SLOT, UNQUOTED, type Layout, type Quoting } from './layout';
import { layOutShell } from './shell';
import { layOutSnowflake } from './snowflake';
import { layOutSql } from './sql';

export type Language = 'sql' | 'snowflake' | 'shell';

/** Data, with the quotes that its expression wrote, as in `join("','")`, at the odd positions. */
export type Pieces = readonly string[];

export interface Filling {
  readonly pieces: Pieces;
  readonly offset: number;
}

const SCANNED_CHARACTERS_PER_STEP = 4;

const SCANNERS: Readonly<Record<Language, (text: string) => Layout>> = {
  sql: memoize(layOutSql),
  snowflake: memoize(layOutSnowflake),
  shell: memoize(layOutShell),
};

/** Where values land when one stands between each two of the template's own texts. */
export function layOut(language: Language, texts: readonly string[]): Layout {
  const skeleton = joinText(
    texts.map((text) => (text.includes(SLOT) ? replaceText(text, SLOT, '_') : text)),
    SLOT,
  );
  spend(skeleton.length / SCANNED_CHARACTERS_PER_STEP);
  return SCANNERS[language](skeleton);
}

/** Puts a filling between each two texts, escaped for the place where it lands. */
export function fillSlots(
  language: Language,
  texts: readonly string[],
  fillings: readonly Filling[],
): string {
  if (fillings.length === 0) return texts.join('');
  const { quotings, enclosures } = layOut(language, texts);
  const builder = new TextBuilder();
  // How far the result has moved from the scanned text, before any slot and after each.
  const shifts = [0];
  let scanned = 0;
  fillings.forEach(({ pieces, offset }, index) => {
    const before = texts[index] ?? '';
    const quoting = quotings[index] ?? UNQUOTED;
    try {
      builder.add(quoting.detach?.(before) ?? before);
      builder.add(escapePieces(language, quoting, pieces));
    } catch (error) {
      throw locate(error, offset);
    }
    scanned += before.length + SLOT.length;
    shifts.push(builder.length - scanned);
  });
  builder.add(texts.at(-1) ?? '');

  const result = builder.build();
  for (const { start, end, firstSlot, endSlot, description, endsEarly } of enclosures) {
    if (endsEarly(result.slice(start + (shifts[firstSlot] ?? 0), end + (shifts[endSlot] ?? 0)))) {
      throw new TemplateError(
        `a value would end ${description}; choose another delimiter`,
        fillings[firstSlot]?.offset ?? 0,
      );
    }
  }
  return result;
}

/** An expression's own quotes pass only if they leave the next piece inside the same kind of quotes. */
function escapePieces(language: Language, quoting: Quoting, pieces: Pieces): string {
  if (pieces.length === 1) return quoting.escape(pieces[0] ?? '');
  const separators = new Set(pieces.filter((_, index) => index % 2 === 1));
  const reopens = (separator: string): boolean =>
    quoting.opener !== undefined &&
    layOut(language, [quoting.opener, separator, '']).quotings[1] === quoting &&
    (quoting.detach?.(separator) ?? separator) === separator;
  if (![...separators].every(reopens)) return quoting.escape(joinText(pieces, ''));
  return joinText(
    pieces.map((piece, index) => (index % 2 === 1 ? piece : quoting.escape(piece))),
    '',
  );
}
