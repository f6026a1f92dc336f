import { count, duration, plural } from './format';
import type { Style } from './style';

const SPINNER = '⠋⠙⠹⠸⠼⠴⠦⠧⠇⠏';
const BAR_WIDTH = 24;

export interface StepProgress {
  readonly label: string;
  readonly startedAt: number;
  /** `total` is unknown under a cursor. */
  loop?: { readonly total?: number; done: number; failed: number };
}

export function runningLine({ label, startedAt, loop }: StepProgress, frame: number, style: Style): string {
  const parts = [style.cyan(SPINNER.charAt(frame % SPINNER.length)), label];
  if (loop?.total) {
    const filled = Math.floor((BAR_WIDTH * loop.done) / loop.total);
    parts.push(
      style.cyan('█'.repeat(filled)) + style.dim('░'.repeat(BAR_WIDTH - filled)),
      `${count(loop.done)}/${count(loop.total)}`,
    );
  } else if (loop) {
    parts.push(plural(loop.done, 'item'));
  }
  if (loop?.failed) parts.push(style.red(`${count(loop.failed)} failed`));
  return [...parts, style.dim(duration(Date.now() - startedAt))].join(' ');
}

export function finishedLine(
  { label, startedAt, loop }: StepProgress,
  mark: string,
  endedAt: number,
  note: string,
  style: Style,
): string {
  const details = [
    duration(endedAt - startedAt),
    loop && plural(loop.done, 'item'),
    loop?.failed && `${count(loop.failed)} failed`,
    note,
  ];
  return `${mark} ${label} ${style.dim(details.filter(Boolean).join(', '))}\n`;
}
