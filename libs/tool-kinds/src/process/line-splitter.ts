import { StringDecoder } from 'node:string_decoder';

/** Turns chunks of UTF-8 into lines, wherever the chunks happen to be cut. */
export class LineSplitter {
  readonly #decoder = new StringDecoder('utf8');
  #pending = '';

  /** A line that grows past twice `pieceLength` is passed on in pieces, the last one no shorter than that. */
  constructor(
    private readonly onLine: (line: string) => void,
    private readonly pieceLength = 2 ** 20,
  ) {}

  write(chunk: Buffer): void {
    const text = this.#decoder.write(chunk);
    let start = 0;
    for (let end = text.indexOf('\n'); end !== -1; end = text.indexOf('\n', start)) {
      const line = this.#pending + text.slice(start, end);
      this.#pending = '';
      start = end + 1;
      this.onLine(line.endsWith('\r') ? line.slice(0, -1) : line);
    }
    this.#pending += text.slice(start);
    while (this.#pending.length > 2 * this.pieceLength) this.#passPiece();
  }

  /** Passes on a last line that has no line break. */
  flush(): void {
    const line = this.#pending + this.#decoder.end();
    this.#pending = '';
    if (line) this.onLine(line);
  }

  #passPiece(): void {
    const endsInsidePair = (this.#pending.codePointAt(this.pieceLength - 1) ?? 0) > 0xffff;
    const piece = this.#pending.slice(0, this.pieceLength + (endsInsidePair ? 1 : 0));
    this.#pending = this.#pending.slice(piece.length);
    this.onLine(piece);
  }
}
