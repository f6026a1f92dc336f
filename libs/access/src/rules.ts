export type Action = 'execute' | 'view' | 'modify';

/** A row of `auth.playbook_permissions`, hence its field names. */
export interface PathRule {
  readonly playbook_path: string | null;
  readonly allow_pattern: string | null;
  readonly deny_pattern: string | null;
  readonly can_execute: boolean;
  readonly can_view: boolean;
  readonly can_modify: boolean;
}

/** What someone may do, by the roles that they hold now. */
export interface Rights {
  readonly roles: readonly string[];
  readonly rules: readonly PathRule[];
}

export const ADMIN_ROLE = 'admin';
/** The playbooks under this path decide who may do what, so only an admin may see, run or replace them. */
export const SYSTEM_PATH = 'api_integration/auth0/';

export function isAdmin({ roles }: Pick<Rights, 'roles'>): boolean {
  return roles.includes(ADMIN_ROLE);
}

/** One rule is enough: a deny pattern narrows only its own rule. */
export function mayAccess(rights: Rights, action: Action, path: string): boolean {
  if (path.startsWith(SYSTEM_PATH) && !isAdmin(rights)) return false;
  return rights.rules.some(
    (rule) =>
      rule[`can_${action}`] &&
      (rule.playbook_path === path || isLike(path, rule.allow_pattern)) &&
      !isLike(path, rule.deny_pattern),
  );
}

const ANY_RUN = Symbol('%');
const ANY_CHARACTER = Symbol('_');

/** SQL's `LIKE`, in time that grows with the product of the two lengths at worst. */
export function isLike(text: string, pattern: string | null): boolean {
  if (pattern === null) return false;
  const characters = [...text];
  const parts = (pattern.match(/\\?./gsu) ?? []).map((part) =>
    part === '%' ? ANY_RUN : part === '_' ? ANY_CHARACTER : part.replace(/^\\(?=.)/su, ''),
  );

  let at = 0;
  let lastRun: { part: number; at: number } | undefined;
  for (let part = 0; part < parts.length || at < characters.length;) {
    if (parts[part] === ANY_RUN) {
      lastRun = { part: (part += 1), at };
    } else if (at < characters.length && (parts[part] === ANY_CHARACTER || parts[part] === characters[at])) {
      part += 1;
      at += 1;
    } else if (lastRun && lastRun.at < characters.length) {
      part = lastRun.part;
      at = lastRun.at += 1;
    } else {
      return false;
    }
  }
  return true;
}
