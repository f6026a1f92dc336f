import { sql, type RawBuilder } from 'kysely';
import type { Database } from './database';

/** The results that playbooks read by reference. They share their rows with the event log's large values. */
export class ReferencedResults {
  constructor(private readonly db: Database) {}

  /** It needs no lease: a row is named by its content, so that any writer writes the same. */
  async save(executionId: string, hash: string, data: string): Promise<void> {
    await this.db.query
      .insertInto('result')
      .values({ execution_id: executionId, hash, data })
      .onConflict((conflict) => conflict.doNothing())
      .execute();
  }

  /** Only for a reader that descends from the same top-level execution. */
  async load(executionId: string, hash: string, readerId: string): Promise<string | undefined> {
    const row = await this.db.query
      .selectFrom('result')
      .select('data')
      .where('execution_id', '=', executionId)
      .where('hash', '=', hash)
      .where(sql<boolean>`${this.#rootOf(executionId)} = ${this.#rootOf(readerId)}`)
      .executeTakeFirst();
    return row?.data;
  }

  /** A client may name any parent for its run. Only a sub-playbook also has its parent's command. */
  #rootOf(executionId: string): RawBuilder<string> {
    const execution = this.db.name('execution');
    return sql`(
      WITH RECURSIVE line AS (
        SELECT execution_id, parent_execution_id, parent_command FROM ${execution}
        WHERE execution_id = ${executionId}
        UNION ALL
        SELECT parent.execution_id, parent.parent_execution_id, parent.parent_command
        FROM ${execution} parent JOIN line ON parent.execution_id = line.parent_execution_id
        WHERE line.parent_command IS NOT NULL
      )
      SELECT execution_id FROM line WHERE parent_command IS NULL
    )`;
  }
}
