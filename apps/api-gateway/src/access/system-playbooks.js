import { SYSTEM_PATH } from '@noetl/access';
import { forbidden } from './visitor';
/** They say where a system playbook keeps its data, and to whom it reports. */
const WIRING = ['gateway_url', 'db_credential', 'nats_credential', 'session_bucket', 'request_id'];
export const ACTOR = 'granted_by';
export function isSystemPlaybook(path) {
  return path.startsWith(SYSTEM_PATH);
}
/** Holds for admins too. */
export function refuseWiring(inputs) {
  const name = WIRING.find((reserved) => Object.hasOwn(inputs, reserved));
  if (name) throw forbidden(`${name} cannot be set on a system playbook`);
}
