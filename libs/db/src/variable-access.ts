import { sql } from 'kysely';
import { storableText, type Database } from './database';

export interface Access {
  readonly access_count: number;
  readonly accessed_at: Date;
}

/** How often the API has read each variable of an execution. */
export class VariableAccess {
  constructor(private readonly db: Database) {}

  async count(executionId: string, name: string): Promise<void> {
    await this.db.query
      .insertInto('variable_access')
      .values({ execution_id: executionId, name: storableText(name), access_count: 1 })
      .onConflict((conflict) =>
        conflict
          .columns(['execution_id', 'name'])
          .doUpdateSet({ access_count: sql`variable_access.access_count + 1`, accessed_at: sql`now()` }),
      )
      .execute();
  }

  async of(executionId: string): Promise<Map<string, Access>> {
    const rows = await this.db.query
      .selectFrom('variable_access')
      .selectAll()
      .where('execution_id', '=', executionId)
      .execute();
    return new Map(rows.map((row) => [row.name, row]));
  }
}
