/** One thing to time. */
export type Trial = () => Promise<void>;

export type Figure = { readonly name: string } & (
  { readonly milliseconds: number } | { readonly megabytes: number }
);

/** The claim that one cost is at most so many times another. */
export interface Target {
  readonly measured: Figure;
  readonly baseline: Figure;
  readonly maxRatio: number;
}

export interface Suite {
  readonly name: string;
  measure(): Promise<Target[]>;
}
