import { isAdmin, type Principal } from '@noetl/access';
import type { Database } from '@noetl/db';
import { ServiceError, type ApiToken, type AUTH, type ReplyOf, type RequestOf } from '@noetl/messaging';
import { sql, type RawBuilder } from 'kysely';
import type { AuditLog } from '../audit-log';
import { newSecret, sha256 } from '../secrets';
import type { AuthSettings } from '../settings';
import { clientColumns, storable, type Client } from '../storable';
import type { Sessions } from './sessions';

/** Lets a secret scanner recognise one. */
const PREFIX = 'noetl_';
const NAME = /^\P{C}{1,100}$/u;

/** Long-lived rows of `auth.sessions` that have a name, and one role in place of their owner's. */
export class ApiTokens {
  constructor(
    private readonly db: Database,
    private readonly sessions: Sessions,
    private readonly audit: AuditLog,
    private readonly settings: AuthSettings,
  ) {}

  async create(request: RequestOf<typeof AUTH.createToken>): Promise<ReplyOf<typeof AUTH.createToken>> {
    const { name, role, days, client } = request;
    const owner = await this.sessions.require(request.token);
    const maxDays = this.settings.NOETL_MAX_TOKEN_DAYS;
    // Otherwise a token could outlive its own expiry and revocation.
    if (owner.token_name !== null) throw new ServiceError('forbidden', 'an API token cannot create another');
    if (!isAdmin(owner) && !owner.roles.includes(role))
      throw new ServiceError('forbidden', `you do not hold the role "${role}"`);
    if (!NAME.test(name)) throw new ServiceError('invalid', '"name" must be one line of 1 to 100 characters');
    if (days > maxDays) throw new ServiceError('invalid', `a token may last at most ${maxDays} days`);

    const token = PREFIX + newSecret();
    const { ip_address, user_agent } = clientColumns(client);
    const [created] = await this.#tokens(sql`
      INSERT INTO auth.sessions (user_id, session_token, token_name, token_role_id,
                                 expires_at, last_activity_at, ip_address, user_agent)
      SELECT ${owner.user_id}, ${sha256(token)}, ${name}, role_id,
             now() + ${days} * interval '24 hours', NULL, ${ip_address}::inet, ${user_agent}
      FROM auth.roles WHERE role_name = ${storable(role)}
      RETURNING *
    `);
    if (!created) throw new ServiceError('invalid', `there is no role "${role}"`);
    await this.#record('token_created', created, owner, client);
    return { ...created, token };
  }

  async list(token: string): Promise<ApiToken[]> {
    const caller = await this.sessions.require(token);
    return this.#tokens(sql`SELECT * FROM auth.sessions WHERE ${managedBy(caller)}`);
  }

  async revoke({ token, id, client }: RequestOf<typeof AUTH.revokeToken>): Promise<ApiToken> {
    const caller = await this.sessions.require(token);
    const [revoked] = await this.#tokens(sql`
      UPDATE auth.sessions SET is_active = false
      WHERE session_id = ${id}::bigint AND ${managedBy(caller)}
      RETURNING *
    `);
    if (!revoked) throw new ServiceError('not_found', `there is no API token ${id}`);
    await this.#record('token_revoked', revoked, caller, client);
    return revoked;
  }

  /** The tokens that a statement gives, newest first. */
  async #tokens(statement: RawBuilder<unknown>): Promise<ApiToken[]> {
    const { rows } = await sql<ApiToken>`
      WITH token AS (${statement})
      SELECT session_id::int AS id, token_name AS name, role_name AS role, user_id::int,
             auth.iso_time(token.created_at) AS created_at, auth.iso_time(expires_at) AS expires_at,
             auth.iso_time(last_activity_at) AS last_used_at, NOT is_active AS revoked
      FROM token JOIN auth.roles ON role_id = token_role_id
      ORDER BY session_id DESC
    `.execute(this.db.query);
    return rows;
  }

  #record(event_type: string, { id, name, role }: ApiToken, by: Principal, client: Client): Promise<void> {
    return this.audit.write({
      user_id: by.user_id,
      session_id: by.session_id,
      event_type,
      event_status: 'success',
      resource_type: 'api_token',
      resource_id: String(id),
      event_details: { name, role },
      client,
    });
  }
}

/** An admin manages all tokens, a user their own, and any other token only itself. */
function managedBy(caller: Principal): RawBuilder<boolean> {
  if (isAdmin(caller)) return sql`token_name IS NOT NULL`;
  return caller.token_name === null
    ? sql`token_name IS NOT NULL AND user_id = ${caller.user_id}`
    : sql`session_id = ${caller.session_id}`;
}
