const PATTERN = /^\/(.*)\/$/s;
const PREVIEW_LENGTH = 300;

export function isMap(value: unknown): value is Record<string, unknown> {
  return typeof value === 'object' && value !== null && !Array.isArray(value);
}

/** Follows `a.b.0.c` through maps and lists; `length` is the size of a list or a text. */
export function valueAt(root: unknown, path: string): unknown {
  return path
    .split('.')
    .reduce((value, key) => (value as Record<string, unknown> | null | undefined)?.[key], root);
}

/**
 * How `actual` departs from `expected`, a line for each place. A map may have more keys than expected, a
 * list may not have more items, and a text between slashes is a regular expression.
 */
export function differences(path: string, actual: unknown, expected: unknown): string[] {
  if (isMap(expected) && isMap(actual)) {
    return Object.keys(expected).flatMap((key) => differences(`${path}.${key}`, actual[key], expected[key]));
  }
  if (Array.isArray(expected) && Array.isArray(actual) && actual.length === expected.length) {
    return expected.flatMap((item, index) => differences(`${path}.${index}`, actual[index], item));
  }
  return matches(actual, expected) ? [] : [`${path} is ${preview(actual)}, not ${preview(expected)}`];
}

export function matches(actual: unknown, expected: unknown): boolean {
  const pattern = typeof expected === 'string' ? PATTERN.exec(expected)?.[1] : undefined;
  if (pattern === undefined) return actual === expected;
  return typeof actual === 'string' && new RegExp(pattern).test(actual);
}

export function preview(value: unknown): string {
  const text = value === undefined ? 'missing' : JSON.stringify(value);
  return text.length > PREVIEW_LENGTH ? `${text.slice(0, PREVIEW_LENGTH)}…` : text;
}
