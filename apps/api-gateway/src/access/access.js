import { forbidden } from './visitor';
export const ANYONE = { who: 'anyone' };
/** Whoever has the service token. */
export const SERVICE = { who: 'service' };
export const SIGNED_IN = { who: 'user' };
export const ADMIN = { who: 'user', needs: 'admin' };
export function holding(permission) {
  return { who: 'user', needs: permission };
}
/** Follows the rights on the playbook of the execution that the URL names. */
export function onExecution(action) {
  return {
    who: 'user',
    needs: `playbook:${action}`,
    check: ({ visitor, params }, cluster) => demandOnExecution(visitor, action, params.id, cluster),
  };
}
export function demandNeeds(visitor, { needs }) {
  if (needs === 'admin') demandAdmin(visitor, 'do this');
  else if (needs && !visitor.holds(needs)) throw forbidden(`none of your roles has the permission ${needs}`);
}
export function demandAdmin(visitor, deed) {
  if (!visitor.isAdmin) throw forbidden(`only an admin may ${deed}`);
}
/** The refusal does not name the path, which may have been found by an id. */
export function demandOnPath(visitor, action, path) {
  visitor.resource = { type: 'playbook', id: path };
  if (!visitor.may(action, path)) throw forbidden(`none of your roles may ${action} this playbook`);
}
export async function demandOnExecution(visitor, action, executionId, { paths }) {
  demandOnPath(visitor, action, await paths.ofExecution(executionId));
}
