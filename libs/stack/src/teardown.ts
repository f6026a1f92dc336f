/** Undoes a start, last step first. */
export class Teardown {
  readonly #steps: (() => unknown)[] = [];
  #done?: Promise<void>;

  /** Runs `start`, and undoes as much as it did if it fails. */
  static async onFailure<T>(start: (teardown: Teardown) => Promise<T>): Promise<T> {
    const teardown = new Teardown();
    try {
      return await start(teardown);
    } catch (error) {
      await teardown.run();
      throw error;
    }
  }

  add(step: () => unknown): void {
    this.#steps.unshift(step);
  }

  /** Once, however often it is asked. A step that fails does not keep the others from running. */
  run(): Promise<void> {
    return (this.#done ??= this.#steps.reduce<Promise<void>>(
      (earlier, step) => earlier.finally(step),
      Promise.resolve(),
    ));
  }
}
