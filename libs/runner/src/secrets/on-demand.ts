import { types } from 'node:util';

/** Thrown through a template, which cannot wait, when it reads something that is still being fetched. */
class NotYet extends Error {
  readonly ready: Promise<unknown>;

  constructor(ready: Promise<unknown>) {
    // No one reads its stack, which is dear to make.
    const { stackTraceLimit } = Error;
    Error.stackTraceLimit = 0;
    super('a value is still being fetched');
    Error.stackTraceLimit = stackTraceLimit;
    this.ready = ready;
  }
}

export type Awaitable<T> = T | Promise<T>;

/** Runs a computation without side effects, again each time that it had to wait for something. */
export function fetching<T>(compute: () => T): Awaitable<T> {
  try {
    return compute();
  } catch (error) {
    if (!(error instanceof NotYet)) throw error;
    return error.ready.then(() => fetching(compute));
  }
}

/** Values that are fetched when first read. It is read inside `fetching`. */
export class OnDemand<T> {
  readonly #fetched = new Map<string, T>();

  constructor(private readonly fetch: (name: string) => Awaitable<T>) {}

  get(name: string): T {
    if (this.#fetched.has(name)) return this.#fetched.get(name) as T;
    const found = this.fetch(name);
    if (types.isPromise(found)) throw new NotYet(found.then((value) => this.#fetched.set(name, value)));
    this.#fetched.set(name, found);
    return found;
  }

  forget(isOutdated: (value: T) => boolean): void {
    for (const [name, value] of this.#fetched) if (isOutdated(value)) this.#fetched.delete(name);
  }
}
