/** A parameter that is missing or malformed; the server answers 422. */
export class ParameterError extends Error {}

interface Bounds {
  readonly fallback?: number;
  readonly min?: number;
  readonly max?: number;
}

/** Typed access to the parameters of a query string or a path. An empty value counts as absent. */
export class RequestParameters {
  readonly #values: URLSearchParams;

  constructor(values: URLSearchParams) {
    this.#values = values;
  }

  optional(name: string): string | undefined {
    return this.#values.get(name) || undefined;
  }

  text(name: string): string {
    const value = this.optional(name);
    if (value === undefined) throw new ParameterError(`${name} is required`);
    return value;
  }

  /** Accepts both a comma-separated value and a repeated parameter. */
  list(name: string): string[] {
    return this.#values
      .getAll(name)
      .flatMap((value) => value.split(','))
      .map((item) => item.trim())
      .filter((item) => item !== '');
  }

  number(name: string, { fallback, min = 0, max = Number.MAX_SAFE_INTEGER }: Bounds = {}): number {
    if (fallback !== undefined && this.optional(name) === undefined) return fallback;
    const value = Number(this.text(name));
    if (!(value >= min && value <= max)) {
      throw new ParameterError(`${name} must be a number from ${min} to ${max}`);
    }
    return value;
  }

  integer(name: string, bounds?: Bounds): number {
    const value = this.number(name, bounds);
    if (!Number.isInteger(value)) throw new ParameterError(`${name} must be a whole number`);
    return value;
  }

  integers(name: string): number[] {
    const values = this.list(name).map(Number);
    if (!values.every(Number.isInteger)) throw new ParameterError(`${name} must list whole numbers`);
    return values;
  }
}
