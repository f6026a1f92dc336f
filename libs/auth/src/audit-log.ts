import type { Database } from '@noetl/db';
import { id, ServiceError, type AUTH, type AuditEntry, type RequestOf } from '@noetl/messaging';
import { sql } from 'kysely';
import { clientColumns, storable } from './storable';

export type AuditEvent = RequestOf<typeof AUTH.audit>;

const MAX_PAGE = 1000;
const MAX_DETAIL_LENGTH = 1000;

/** `auth.audit_log`. The system playbooks write to it too, in the transaction of what they change. */
export class AuditLog {
  constructor(private readonly db: Database) {}

  async write(event: AuditEvent): Promise<void> {
    const { ip_address, user_agent } = clientColumns(event.client);
    const text = (value?: string): string | null => (value === undefined ? null : storable(value));
    const details = event.event_details ? JSON.stringify(event.event_details, storableDetail) : null;
    await sql`
      INSERT INTO auth.audit_log (user_id, session_id, event_type, event_status,
                                  resource_type, resource_id, event_details, ip_address, user_agent)
      VALUES ((SELECT user_id FROM auth.users WHERE user_id = ${event.user_id ?? null}),
              ${event.session_id ?? null}, ${text(event.event_type)}, ${event.event_status},
              ${text(event.resource_type)}, ${text(event.resource_id)}, ${details}, ${ip_address}, ${user_agent})
    `.execute(this.db.query);
  }

  async list({ before, limit }: RequestOf<typeof AUTH.auditLog>): Promise<AuditEntry[]> {
    if (!id.optional().safeParse(before).success)
      throw new ServiceError('invalid', '"before" must be the log_id of an entry');
    const { rows } = await sql<AuditEntry>`
      SELECT log_id::text, user_id::int, event_type, event_status, resource_type, resource_id, event_details,
             host(ip_address::inet) AS ip_address, user_agent, auth.iso_time(created_at) AS created_at
      FROM auth.audit_log entry
      WHERE ${before === undefined ? sql`true` : sql`entry.log_id < ${before}`}
      ORDER BY entry.log_id DESC
      LIMIT ${Math.min(limit, MAX_PAGE)}
    `.execute(this.db.query);
    return rows;
  }
}

function storableDetail(_key: string, value: unknown): unknown {
  const isText = typeof value === 'string' || typeof value === 'bigint';
  return isText ? storable(String(value), MAX_DETAIL_LENGTH) : value;
}
