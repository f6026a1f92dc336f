import type { ValueMap } from '@noetl/template';
import type { Credential } from '../tool';

/** What to ask a service for. No credential means the machine's own. */
export type FetchRequest =
  | { readonly from: 'oauth2'; readonly input: ValueMap }
  | { readonly from: 'google'; readonly credential?: Credential; readonly audience?: string }
  | {
      readonly from: 'secret_manager';
      readonly credential?: Credential;
      readonly paths: Readonly<Record<string, string>>;
    };

export interface Recipe {
  readonly request: FetchRequest;
  /** Who may share the value: the id of a playbook's version, of a run or of a tree of runs. */
  readonly owner: string;
  readonly ttlSeconds?: number;
  /** For a value that does not say when it expires, if there is no `ttlSeconds`. */
  readonly usualSeconds: number;
  readonly renewsEarly: boolean;
}

/** A value is kept with its recipe, so that a task with only its seal, as in a sub-playbook, can renew it. */
export interface Fetched {
  readonly recipe: Recipe;
  readonly value: ValueMap;
  /** Milliseconds since the epoch. */
  readonly staleAt: number;
}

/** Makes several processes fetch a value once between them. */
export interface SharedFetches {
  /** The value under this key. If there is no fresh one, one caller's `fetch` runs, and is given the stale one. */
  obtain(key: string, fetch: (stale: Fetched | undefined) => Promise<Fetched>): Promise<Fetched>;
}

export function isStale({ staleAt }: Fetched): boolean {
  return Date.now() >= staleAt;
}
