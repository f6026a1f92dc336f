import { stringifyJson } from '@noetl/template';

export function printJson(value: unknown): void {
  process.stdout.write(`${stringifyJson(value)}\n`);
}

/** `toLocaleString` would load locale data, which takes longer than a small run. */
export function count(number: number): string {
  return String(number).replace(/\B(?=(\d{3})+$)/g, ',');
}

export function plural(number: number, noun: string): string {
  return `${count(number)} ${noun}${number === 1 ? '' : 's'}`;
}

export function duration(milliseconds: number): string {
  if (milliseconds < 1000) return `${Math.round(milliseconds)} ms`;
  if (milliseconds < 60_000) return `${(milliseconds / 1000).toFixed(1)} s`;
  const seconds = Math.round(milliseconds / 1000);
  return `${Math.floor(seconds / 60)} min ${seconds % 60} s`;
}

/** One line of at most this width, with no character that a terminal would act on. */
export function clip(text: string, width: number): string {
  const line = text.slice(0, width + 1).replace(/\p{Cc}/gu, ' ');
  return line.length > width ? `${line.slice(0, Math.max(width - 1, 0))}…` : line;
}
