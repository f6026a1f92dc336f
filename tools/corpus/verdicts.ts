const VERDICT_KEY = /(^|_)(status|result|verdict|verification|validation)$/;
const BAD_VERDICT = /^(error|fail(ed|ure)?)\b|_failed$/i;
const CHECK_KEY = /^all_|(^|_)(ok|success(ful)?|passed|valid|verified|verification|correct|match|worked)$/;

/** The paths at which a value says, by the corpus's conventions, that one of its own checks failed. */
export function negativeVerdicts(value: unknown, path: string): string[] {
  if (typeof value !== 'object' || value === null) return [];
  return Object.entries(value).flatMap(([key, child]) =>
    isNegative(key, child) ? [`${path}.${key}`] : negativeVerdicts(child, `${path}.${key}`),
  );
}

function isNegative(key: string, value: unknown): boolean {
  if (typeof value === 'string') return VERDICT_KEY.test(key) && BAD_VERDICT.test(value);
  return value === false && CHECK_KEY.test(key);
}
