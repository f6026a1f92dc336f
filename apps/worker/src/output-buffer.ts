import type { OutputLine } from '@noetl/messaging';

const MAX_LINES = 10_000;
const MAX_CHARACTERS = 1024 * 1024;
const MAX_LINE_LENGTH = 8192;
const SEND_AFTER_MS = 250;

/** What one command prints. Lines travel in batches, and those of a quick command with its outcome. */
export class OutputBuffer {
  #unsent: OutputLine[] = [];
  #lines = 0;
  #characters = 0;
  #timer?: NodeJS.Timeout;

  constructor(private readonly send: (lines: OutputLine[]) => void) {}

  add(stream: OutputLine['stream'], text: string): void {
    if (this.#isFull) return;
    const line = text.length > MAX_LINE_LENGTH ? `${text.slice(0, MAX_LINE_LENGTH)}…` : text;
    this.#lines += 1;
    this.#characters += line.length;
    this.#unsent.push({ stream, line });
    if (this.#isFull)
      this.#unsent.push({ stream: 'stderr', line: '… further output of this command is not kept' });
    this.#timer ??= setTimeout(() => this.send(this.take()), SEND_AFTER_MS);
  }

  take(): OutputLine[] {
    clearTimeout(this.#timer);
    this.#timer = undefined;
    return this.#unsent.splice(0);
  }

  get #isFull(): boolean {
    return this.#lines >= MAX_LINES || this.#characters >= MAX_CHARACTERS;
  }
}
