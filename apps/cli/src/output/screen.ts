import { isTerminal } from './style';

const FRAME_MS = 80;

export interface OutputStream {
  readonly isTTY?: boolean;
  readonly rows?: number;
  write(text: string): unknown;
}

/** Lines that stay, above a few that a terminal redraws in place. Elsewhere only the first kind is written. */
export class Screen {
  readonly #timer?: NodeJS.Timeout;
  #drawn = 0;
  #frame = 0;

  constructor(
    private readonly stream: OutputStream,
    private readonly liveLines: (frame: number) => string[],
  ) {
    if (isTerminal(stream)) this.#timer = setInterval(() => this.#draw(), FRAME_MS).unref();
  }

  print(text: string, stream: OutputStream = this.stream): void {
    this.#erase();
    stream.write(text);
  }

  stop(): void {
    clearInterval(this.#timer);
    this.#erase();
  }

  #draw(): void {
    const lines = this.liveLines((this.#frame += 1));
    const room = Math.max((this.stream.rows || 24) - 2, 2);
    const shown =
      lines.length > room ? [...lines.slice(0, room - 1), `  … and ${lines.length - room + 1} more`] : lines;
    // With wrapping off, each line takes one row, however wide its characters are.
    this.stream.write(`${this.#eraser()}\x1b[?7l${shown.map((line) => `${line}\n`).join('')}\x1b[?7h`);
    this.#drawn = shown.length;
  }

  #erase(): void {
    if (this.#drawn > 0) this.stream.write(this.#eraser());
    this.#drawn = 0;
  }

  #eraser(): string {
    return this.#drawn > 0 ? `\x1b[${this.#drawn}A\x1b[J` : '';
  }
}
