import type { Scope } from './scope';
import type { Value } from './value';

/** A read of the scope, as far as its path is known without running the template. */
export interface Reference {
  /** `a.b[0][i].c` gives `['a', 'b', 0]`. A called method is left out: `a.items()` gives `['a']`. */
  readonly path: readonly [string, ...(string | number)[]];
  /** `tested` is `x is [not] defined`; `defaulted` is `x | default(…)`. */
  readonly use: 'read' | 'tested' | 'defaulted';
  readonly offset: number;
}

/** One `{{ }}` as it lands in SQL or a shell command. */
export interface Placement {
  readonly expression: string;
  readonly offset: number;
  readonly references: readonly Reference[];
  /** It stands inside quotes, where its value is escaped. */
  readonly quoted: boolean;
  /** Its form makes it harmless or deliberate: `| int`, `| sql_literal`, `| safe` and the like. */
  readonly vouched: boolean;
}

/**
 * What the text is for. `sql`, `snowflake` and `shell` escape a value that lands inside quotes. Undefined
 * gives nothing and a warning in `text`, and is an error in all the others.
 */
export type Target = 'text' | 'sql' | 'snowflake' | 'shell' | 'url' | 'code';

export type Warn = (message: string, offset: number) => void;

export interface Template {
  readonly source: string;
  /** `literal` has no template syntax; `expression` is exactly one `{{ }}`, white space aside. */
  readonly form: 'literal' | 'expression' | 'text';
  /** It always gives text that the playbook composed: any form but `expression`, or one ending in `tojson`. */
  readonly composesText: boolean;
  readonly references: readonly Reference[];
  /** An expression's own value; else text, parsed if a `{% %}` template wrote a JSON list or map. */
  evaluate(scope: Scope, warn?: Warn): Value | undefined;
  render(scope: Scope, target: Target, warn?: Warn): string;
  placements(target: 'sql' | 'shell' | 'code'): readonly Placement[];
}

export interface Condition {
  readonly source: string;
  readonly references: readonly Reference[];
  holds(scope: Scope): boolean;
}
