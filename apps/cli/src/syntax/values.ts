import { InvalidArgumentError, Option } from 'commander';

export function repeated(value: string, earlier: string[] = []): string[] {
  return [...earlier, value];
}

export function wholeNumber(least: number, most = Number.MAX_SAFE_INTEGER): (text: string) => number {
  const range = most === Number.MAX_SAFE_INTEGER ? `${least} or more` : `from ${least} to ${most}`;
  return (text) => {
    if (/^\d+$/.test(text) && Number(text) >= least && Number(text) <= most) return Number(text);
    throw new InvalidArgumentError(`It must be a whole number, ${range}.`);
  };
}

export function executionId(text: string): string {
  if (/^\d+$/.test(text)) return text;
  throw new InvalidArgumentError('An id is all digits; "noetl list executions" shows them.');
}

/** A name that can be part of a file's. */
export function plainName(text: string): string {
  if (/^\w[\w.-]{0,63}$/.test(text)) return text;
  throw new InvalidArgumentError('A name has up to 64 letters, digits, dots, dashes and underscores.');
}

export function jsonOption(description = "print the server's answer as one line of JSON"): Option {
  return new Option('-j, --json', description);
}
