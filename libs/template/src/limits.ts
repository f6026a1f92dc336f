/** Each sits well above real use, and well below what would stall or exhaust the process. */
export const LIMITS = {
  steps: 50_000_000,
  textLength: 250_000_000,
  listLength: 10_000_000,
  integerDigits: 4_300,
  decimalPlaces: 400,
  valueDepth: 500,
  syntaxDepth: 100,
  chainLength: 500,
} as const;

export function beyondLimit(subject: string, limit: number, unit: string): string {
  return `${subject} exceeds the limit of ${limit.toLocaleString('en-US')} ${unit}`;
}
