import { sql, type RawBuilder } from 'kysely';

/** Playbook paths: those that any of the grants takes in, apart from all under `except`. */
export interface PathFilter {
  readonly grants: readonly PathGrant[];
  readonly except?: string;
}

/** An exact path or a `LIKE` pattern, narrowed by a second pattern. */
export interface PathGrant {
  readonly path: string | null;
  readonly like: string | null;
  readonly unlike: string | null;
}

export function pathPasses({ grants, except }: PathFilter): RawBuilder<boolean> {
  const granted = grants.map(
    ({ path, like, unlike }) =>
      sql`(path = ${path} OR path LIKE ${completed(like)}) AND (path LIKE ${completed(unlike)}) IS NOT TRUE`,
  );
  const isExcepted = except === undefined ? sql`FALSE` : sql`starts_with(path, ${except})`;
  return sql`((${sql.join([sql`FALSE`, ...granted], sql` OR `)}) AND NOT ${isExcepted})`;
}

/** A last backslash with nothing to escape stands for itself. Postgres would refuse it. */
function completed(pattern: string | null): string | null {
  return pattern?.replace(/\\.?/gsu, (escape) => (escape === '\\' ? '\\\\' : escape)) ?? null;
}
