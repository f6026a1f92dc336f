import { z } from 'zod';
import { Reply } from '../routes/route';
import { listOf } from '../routes/views';
const optionalText = z.string().nullable();
export const time = z.iso.datetime();
export const user = z.object({
  user_id: z.int(),
  email: z.string(),
  display_name: z.string(),
  roles: listOf(z.string()),
});
export const apiToken = z.object({
  id: z.int(),
  name: z.string(),
  role: z.string(),
  user_id: z.int(),
  created_at: time,
  expires_at: time,
  last_used_at: time.nullable(),
  revoked: z.boolean(),
});
export const auditEntry = z.object({
  log_id: z.string(),
  user_id: z.int().nullable(),
  event_type: z.string(),
  event_status: z.string(),
  resource_type: optionalText,
  resource_id: optionalText,
  event_details: z.unknown(),
  ip_address: optionalText,
  user_agent: optionalText,
  created_at: time,
});
export function userOf({ user_id, email, display_name, roles }) {
  return { user_id, email, display_name, roles };
}
/** The auth service audits what these routes do, and their clients read a failure from `error`. */
export function authFeature(name, routes) {
  const refuse = ({ status, message, body }) => new Reply({ error: message, ...body }, { status });
  return {
    name,
    routes: routes.map((route) => ({ holdsSecrets: true, isUnaudited: true, refuse, ...route })),
  };
}
