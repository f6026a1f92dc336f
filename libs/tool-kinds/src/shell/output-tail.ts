/** The last bytes of a stream, where a command's conclusion or complaint is. */
export class OutputTail {
  #chunks: Buffer[] = [];
  #held = 0;
  #seen = 0;

  constructor(private readonly maxBytes: number) {}

  /** How many bytes the stream has had. */
  get position(): number {
    return this.#seen;
  }

  get truncated(): boolean {
    return this.#seen > this.maxBytes;
  }

  append(chunk: Buffer): void {
    this.#chunks.push(chunk);
    this.#held += chunk.length;
    this.#seen += chunk.length;
    if (this.#held > 2 * this.maxBytes) {
      this.#chunks = [Buffer.from(this.#tail())];
      this.#held = this.maxBytes;
    }
  }

  text(): string {
    const text = this.#tail().toString();
    // The cut may fall inside a character.
    return this.truncated ? text.replace(/^\uFFFD{1,3}/, '') : text;
  }

  #tail(): Buffer {
    return Buffer.concat(this.#chunks).subarray(-this.maxBytes);
  }
}
