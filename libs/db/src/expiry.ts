import { sql } from 'kysely';
import type { Database } from './database';

const EXECUTIONS_AT_ONCE = 200;
/** The tables that hold an execution's parts, and how many rows one statement may delete from each. */
const PARTS = { event_log: 5000, result: 100, snapshot: 100, variable_access: 5000 } as const;

/**
 * Deletes old executions in two stages, so that no statement is large and no reader finds half of
 * a history. Replicas pass over each other's rows, and carry on where one that died left off.
 */
export class Expiry {
  constructor(private readonly db: Database) {}

  /** Takes some executions that ended this long ago out of sight, and gives how many. */
  async discard(seconds: number): Promise<number> {
    const executions = this.db.name('execution');
    const { numAffectedRows } = await sql`
      WITH expired AS MATERIALIZED (
        SELECT execution_id FROM ${executions} AS ended
        WHERE ended_at < now() - make_interval(secs => ${seconds})
          -- A parent that is still running may yet ask for its child's result.
          AND NOT EXISTS (SELECT FROM ${executions} WHERE execution_id = ended.parent_execution_id AND status = 'RUNNING')
        ORDER BY ended_at LIMIT ${EXECUTIONS_AT_ONCE} FOR UPDATE SKIP LOCKED
      ), deleted AS (
        DELETE FROM ${executions} WHERE execution_id IN (TABLE expired) RETURNING execution_id
      )
      INSERT INTO ${this.db.name('discarded')} TABLE deleted ON CONFLICT DO NOTHING
    `.execute(this.db.query);
    return Number(numAffectedRows);
  }

  /** Deletes some of what discarded executions have left, and gives how many rows that was. */
  async purge(): Promise<number> {
    const discarded = this.db.name('discarded');
    const oldest = sql`ARRAY(SELECT execution_id FROM ${discarded} ORDER BY 1 LIMIT ${EXECUTIONS_AT_ONCE})`;
    const isEmptied = Object.keys(PARTS).map(
      (part) =>
        sql`NOT EXISTS (SELECT FROM ${this.db.name(part)} WHERE execution_id = candidate.execution_id)`,
    );
    const stages = [
      ...Object.entries(PARTS).map(([part, limit]) => ({
        table: this.db.name(part),
        limit,
        when: sql`true`,
      })),
      { table: discarded, limit: EXECUTIONS_AT_ONCE, when: sql.join(isEmptied, sql` AND `) },
    ];

    let deleted = 0;
    for (const { table, limit, when } of stages) {
      const { numAffectedRows } = await sql`
        DELETE FROM ${table} WHERE ctid = ANY(ARRAY(
          SELECT ctid FROM ${table} AS candidate WHERE execution_id = ANY(${oldest}) AND ${when}
          ORDER BY execution_id LIMIT ${limit} FOR UPDATE SKIP LOCKED
        ))
      `.execute(this.db.query);
      deleted += Number(numAffectedRows);
    }
    return deleted;
  }
}
