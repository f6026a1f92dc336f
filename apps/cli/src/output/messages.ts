import { printJson } from './format';
import { errorStyle, outputStyle } from './style';

export interface JsonFlag {
  readonly json?: boolean;
}

export function warn(message: string): void {
  process.stderr.write(`${errorStyle.yellow('warning')}: ${message}\n`);
}

export function success(message: string): string {
  return `${outputStyle.green('✓')} ${message}\n`;
}

/** Prints an answer as JSON if that was asked for, and otherwise in words. */
export function present<Body>(body: Body, { json }: JsonFlag, describe: (body: Body) => string): void {
  if (json) printJson(body);
  else process.stdout.write(describe(body));
}
