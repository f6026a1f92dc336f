import type { RunStatus } from '@noetl/engine';
import picocolors from 'picocolors';

export type Style = ReturnType<typeof picocolors.createColors>;

export function isTerminal(stream: { readonly isTTY?: boolean }): boolean {
  return stream.isTTY === true && process.env['TERM'] !== 'dumb';
}

export function styleFor(stream: { readonly isTTY?: boolean }): Style {
  const { NO_COLOR, FORCE_COLOR } = process.env;
  return picocolors.createColors(!NO_COLOR && (FORCE_COLOR ? FORCE_COLOR !== '0' : isTerminal(stream)));
}

export function statusStyle(status: RunStatus, style: Style): Style['red'] {
  return { COMPLETED: style.green, FAILED: style.red, CANCELLED: style.yellow, RUNNING: style.cyan }[status];
}

export const outputStyle = styleFor(process.stdout);
export const errorStyle = styleFor(process.stderr);
