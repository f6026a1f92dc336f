import { ServiceError } from '@noetl/messaging';
import { METRICS } from '@noetl/telemetry';
import { Kysely, PostgresAdapter, PostgresDialect, sql, type RawBuilder } from 'kysely';
import { types } from 'node:util';
import { DatabaseError, Pool, type PoolConfig } from 'pg';
import type { Tables } from './tables';

export interface DatabaseSettings extends Pick<
  PoolConfig,
  'host' | 'port' | 'user' | 'password' | 'database' | 'ssl'
> {
  readonly schema: string;
  readonly poolSize: number;
}

const CONNECT_TIMEOUT_MS = 3000;
/** Enforced by the client, since a pooler passes no session setting on. */
const QUERY_TIMEOUT_MS = 60_000;
const KEEP_ALIVE_MS = 10_000;
const OUTAGE_CODE = /^(?:08|57P|53300|E[A-Z_]+$)/;
/** The driver's own errors have no code. */
const OUTAGE_MESSAGE =
  /^(?:Connection terminated|timeout (?:exceeded|expired)|Query read timeout|Client .* not queryable)/;

/** Kysely's migration lock belongs to a session, which a pooler does not keep. `migrate` takes its own. */
class SessionlessDialect extends PostgresDialect {
  override createAdapter(): PostgresAdapter {
    const noLock = (): Promise<void> => Promise.resolve();
    return Object.assign(new PostgresAdapter(), {
      acquireMigrationLock: noLock,
      releaseMigrationLock: noLock,
    });
  }
}

/** The system database. It uses no session state, so it works behind PgBouncer in transaction mode. */
export class Database {
  readonly query: Kysely<Tables>;
  readonly schema: string;
  readonly #stopWatching: () => void;

  constructor({ schema, poolSize, ...connection }: DatabaseSettings) {
    const pool = new Pool({
      ...connection,
      max: poolSize,
      application_name: 'noetl',
      connectionTimeoutMillis: CONNECT_TIMEOUT_MS,
      query_timeout: QUERY_TIMEOUT_MS,
      keepAlive: true,
      keepAliveInitialDelayMillis: KEEP_ALIVE_MS,
    });
    // A connection that dies is dropped by the pool, and the query that needed it reports why.
    pool.on('error', () => undefined).on('connect', (client) => client.on('error', () => undefined));
    this.#stopWatching = METRICS.poolWaiting.watch(() => pool.waitingCount, 'system');
    this.schema = schema;
    this.query = new Kysely<Tables>({ dialect: new SessionlessDialect({ pool }) }).withSchema(schema);
  }

  /** Names a table or a function in raw SQL. */
  name(object: string): RawBuilder<unknown> {
    return sql.id(this.schema, object);
  }

  close(): Promise<void> {
    this.#stopWatching();
    return this.query.destroy();
  }
}

/** Postgres could not be reached, as against having refused a statement. */
export function isOutage(error: unknown): boolean {
  if (!types.isNativeError(error)) return false;
  const { code } = error as NodeJS.ErrnoException;
  return code === undefined
    ? OUTAGE_MESSAGE.test(error.message)
    : OUTAGE_CODE.test(code) && !code.startsWith('ERR_');
}

/** An outage as a service's caller is told of it. Any other error stays as it is. */
export function explainOutage(error: unknown): unknown {
  return isOutage(error) ? new ServiceError('unavailable', 'Postgres is not reachable') : error;
}

/** Postgres could not be reached, or answered with an error. */
export function isDatabaseFailure(error: unknown): boolean {
  return isOutage(error) || error instanceof DatabaseError;
}

/** Text that a `text` column can hold. */
export function storableText(text: string): string {
  return text.replaceAll('\0', '\uFFFD');
}
