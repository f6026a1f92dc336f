/** Handles what is added at the end of the event loop's turn, each item once however often it was added. */
export class Deferred<Item> {
  readonly #due = new Set<Item>();

  constructor(private readonly handle: (item: Item) => void) {}

  add(item: Item): void {
    if (this.#due.size === 0) setImmediate(() => this.flush());
    this.#due.add(item);
  }

  /** Handles them now. */
  flush(): void {
    for (const item of this.#due) {
      this.#due.delete(item);
      this.handle(item);
    }
  }
}
