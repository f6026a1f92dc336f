import { MASK, maskSeals } from '@noetl/dsl';

const SENSITIVE_KEY =
  /pass(?:word|wd|phrase)?$|secret|token|authorization|cookie|(?:api|private|access|encryption)[_-]?key|dsn|conn(?:ection)?_string/i;
const SENSITIVE_TEXT: readonly (readonly [RegExp, string])[] = [
  [/(:\/\/[^\s/:@]*:)[^\s/]*@/g, `$1${MASK}@`],
  [/\b(Bearer|Basic)\s+[\w.~+/=-]{8,}/g, `$1 ${MASK}`],
  [
    /((?:password|passwd|secret|token|api[_-]?key)\\?["']?\s*[=:]\s*)(?:\\?"[^"]*"?|'[^']*'?|[^\s&,;}]+)/gi,
    `$1${MASK}`,
  ],
];
const MAX_ITEMS = 25;
const MAX_DEPTH = 4;
/** A secret that straddles the cut is still seen whole, without searching a text of any length. */
const LOOK_AHEAD = 4096;

export function sanitizeText(text: string, maxChars: number): string {
  const start = maskSeals(text.slice(0, maxChars + LOOK_AHEAD));
  const clean = SENSITIVE_TEXT.reduce((masked, [pattern, mask]) => masked.replace(pattern, mask), start);
  const isCut = clean.length > maxChars || text.length > maxChars + LOOK_AHEAD;
  return isCut ? `${clean.slice(0, maxChars)}… (${text.length} characters)` : clean;
}

/** A copy that is fit for a log: small, and without anything that looks like a secret. */
export function sanitize(value: unknown, maxChars: number, depth = 0): unknown {
  if (typeof value === 'string') return sanitizeText(value, maxChars);
  if (typeof value === 'bigint') return String(value);
  if (typeof value !== 'object' || value === null) return value;
  if (depth >= MAX_DEPTH) return '…';

  const inner = (item: unknown): unknown => sanitize(item, maxChars, depth + 1);
  if (value instanceof Error) {
    // A driver's error also holds the statement and its values, so only these parts are taken.
    const { name, message, code, stack = '' } = value as NodeJS.ErrnoException;
    return { name, code, message: inner(message), stack: inner(stack.split(/\n\s+at /).slice(1, 6)) };
  }
  if (Array.isArray(value)) return value.slice(0, MAX_ITEMS).map(inner);
  const entries = Object.entries(value).slice(0, MAX_ITEMS);
  return Object.fromEntries(
    entries.map(([key, item]) => [key, SENSITIVE_KEY.test(key) ? MASK : inner(item)]),
  );
}
