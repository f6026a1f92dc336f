import type { Rights } from './rules';

export const PERMISSIONS = [
  ...['playbook:execute', 'playbook:view', 'playbook:modify'],
  ...['catalog:read', 'catalog:write', 'credential:read', 'credential:write'],
] as const;

export type Permission = (typeof PERMISSIONS)[number];

export interface User {
  readonly user_id: number;
  readonly email: string;
  readonly display_name: string;
  readonly roles: readonly string[];
}

/** Who is behind a valid session or API token. A token has only the role that it is scoped to. */
export interface Principal extends User, Rights {
  readonly session_id: number;
  /** The name of the API token, or null for a session. */
  readonly token_name: string | null;
  readonly permissions: readonly string[];
  readonly expires_at: string;
}

/** What a request or a run remembers of who started it. Without one, it came from inside the cluster and is trusted. */
export interface Caller extends Rights {
  readonly user_id: number;
}

export function callerOf({ user_id, roles, rules }: Principal): Caller {
  return { user_id, roles, rules };
}
