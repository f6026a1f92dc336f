import type { Action, Permission } from '@noetl/access';
import type { Cluster } from '../cluster';
import { forbidden, type Visitor } from './visitor';

export interface Visit {
  readonly visitor: Visitor;
}

interface UserAccess<Input> {
  readonly who: 'user';
  /** Checked before the body is read. */
  readonly needs?: Permission | 'admin';
  /** For what depends on the request. It throws to refuse. */
  check?(input: Input, cluster: Cluster): void | Promise<void>;
}

/** Who may call a route on the public listener. */
export type Access<Input = Visit> = { readonly who: 'anyone' | 'service' } | UserAccess<Input>;

export const ANYONE: Access = { who: 'anyone' };
/** Whoever has the service token. */
export const SERVICE: Access = { who: 'service' };
export const SIGNED_IN: Access = { who: 'user' };
export const ADMIN: Access = { who: 'user', needs: 'admin' };

export function holding(permission: Permission): Access {
  return { who: 'user', needs: permission };
}

/** Follows the rights on the playbook of the execution that the URL names. */
export function onExecution(action: 'view' | 'execute'): Access<Visit & { params: { id: string } }> {
  return {
    who: 'user',
    needs: `playbook:${action}`,
    check: ({ visitor, params }, cluster) => demandOnExecution(visitor, action, params.id, cluster),
  };
}

export function demandNeeds(visitor: Visitor, { needs }: Pick<UserAccess<never>, 'needs'>): void {
  if (needs === 'admin') demandAdmin(visitor, 'do this');
  else if (needs && !visitor.holds(needs)) throw forbidden(`none of your roles has the permission ${needs}`);
}

export function demandAdmin(visitor: Visitor, deed: string): void {
  if (!visitor.isAdmin) throw forbidden(`only an admin may ${deed}`);
}

/** The refusal does not name the path, which may have been found by an id. */
export function demandOnPath(visitor: Visitor, action: Action, path: string): void {
  visitor.resource = { type: 'playbook', id: path };
  if (!visitor.may(action, path)) throw forbidden(`none of your roles may ${action} this playbook`);
}

export async function demandOnExecution(
  visitor: Visitor,
  action: Action,
  executionId: string,
  { paths }: Cluster,
): Promise<void> {
  demandOnPath(visitor, action, await paths.ofExecution(executionId));
}
