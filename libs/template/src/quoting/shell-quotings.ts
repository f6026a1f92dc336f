import { Fault } from '../errors';
import { replaceText, rewrite } from '../runtime/strings';
import { completeBackslash, type Quoting } from './layout';

// Escapes and `$$` are matched only so that they are stepped over.
const OPEN_ENDING = /\\[^]|\$\$|(?:\\|\$(?:[a-zA-Z_]\w*)?(?:\\\n)*)$/g;

export const SINGLE_QUOTED: Quoting = {
  opener: "'",
  escape: (value) => replaceText(withoutNul(value), "'", "'\\''"),
};

export const DOUBLE_QUOTED: Quoting = {
  opener: '"',
  escape: backslashing(/[\\$`"]/g),
  detach: closeExpansion,
};

export const ANSI_QUOTED: Quoting = {
  opener: "$'",
  escape: backslashing(/[\\']/g),
  detach: completeBackslash,
};

export const HEREDOC: Quoting = { escape: backslashing(/[\\$`]/g), detach: closeExpansion };

export const LITERAL_HEREDOC: Quoting = { escape: withoutNul };

export const COMMENT: Quoting = { escape: (value) => rewrite(value, /[\n\\]/g, () => ' ') };

/** The shell reads these places twice, or by rules that vary, so no escape is reliable in them. */
export const PLAIN_WORDS: Quoting = {
  escape: (value) => {
    if (!/[^\w .,:/@%+=\x80-\uffff-]/.test(value)) return value;
    throw new Fault(
      'a value inside backticks, ${…} or arithmetic may hold only plain words and numbers; put it in a shell variable first',
    );
  },
  detach: closeExpansion,
};

export const DELIMITER: Quoting = {
  escape: () => {
    throw new Fault("a value cannot be part of a heredoc's delimiter");
  },
};

function backslashing(special: RegExp): Quoting['escape'] {
  return (value) => rewrite(withoutNul(value), special, ([character]) => `\\${character}`);
}

/** A shell drops NUL, so what it ran would not be what was checked. */
function withoutNul(value: string): string {
  if (value.includes('\0')) throw new Fault('a shell command cannot hold a NUL character');
  return value;
}

/** Keeps a value from completing a `\`, a `$` or a `$name` that stands just before it. */
function closeExpansion(before: string): string {
  return before.replace(OPEN_ENDING, (ending) => {
    if (ending === '\\') return '\\\\';
    if (ending.startsWith('\\') || ending === '$$') return ending;
    const name = ending.slice(1).replaceAll('\\\n', '');
    return name === '' ? '\\$' : `\${${name}}`;
  });
}
