import { clip, count, duration, plural } from './format';
import type { Style } from './style';

const SPINNER = '⠋⠙⠹⠸⠼⠴⠦⠧⠇⠏';
const BAR_WIDTH = 24;
const SHORTEST_PART = 6;

export interface StepProgress {
  readonly label: string;
  readonly startedAt: number;
  /** `total` is unknown under a cursor. */
  loop?: { readonly total?: number; done: number; failed: number };
}

/** In a narrow window the bar gives way first, and then the label. */
export function runningLine(
  { label, startedAt, loop }: StepProgress,
  { frame, columns }: { frame: number; columns: number },
  style: Style,
): string {
  const tally = loop?.total ? `${count(loop.done)}/${count(loop.total)}` : loop && plural(loop.done, 'item');
  const failures = loop?.failed ? `${count(loop.failed)} failed` : '';
  const elapsed = duration(Date.now() - startedAt);
  const room = columns - [' ', tally, failures, elapsed].filter(Boolean).join(' ').length - 2;
  const barWidth = Math.min(BAR_WIDTH, room - label.length - 1);
  return [
    style.cyan(SPINNER.charAt(frame % SPINNER.length)),
    clip(label, Math.max(room, SHORTEST_PART)),
    loop?.total && barWidth >= SHORTEST_PART && bar(loop.done / loop.total, barWidth, style),
    tally,
    failures && style.red(failures),
    style.dim(elapsed),
  ]
    .filter(Boolean)
    .join(' ');
}

function bar(share: number, width: number, style: Style): string {
  const filled = Math.floor(width * Math.min(share, 1));
  return style.cyan('█'.repeat(filled)) + style.dim('░'.repeat(width - filled));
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
