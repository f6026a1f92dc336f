import { sql, type SelectQueryBuilder } from 'kysely';
import { storableText, type Database } from './database';
import type { StoredEvent } from './histories';
import type { EventView, Tables } from './tables';

/** Its JSON is text, because the driver would round big integers. */
export type ShownEvent = Omit<EventView, 'context' | 'result'> & { context: string; result: string | null };

export interface EventFilter {
  readonly execution_id: string;
  readonly since_event_id?: string;
  readonly event_type?: string;
}

export interface LogBounds {
  readonly rows: number;
  /** The row that crosses this is the last, so a page is never empty for its size. */
  readonly bytes: number;
}

/** Reads an execution's events a page at a time, and never touches a body that is off the page. */
export class EventPages {
  constructor(private readonly db: Database) {}

  async count(filter: EventFilter): Promise<number> {
    const { count } = await this.#matching(filter)
      .select(sql<number>`count(*)::int`.as('count'))
      .executeTakeFirstOrThrow();
    return count;
  }

  async newestFirst(filter: EventFilter, offset: number, limit: number): Promise<ShownEvent[]> {
    // Ids rise with `seq`, which has the index.
    const page = await this.#matching(filter)
      .select(['seq', 'event_id'])
      .orderBy('seq', 'desc')
      .orderBy('event_id', 'desc')
      .offset(offset)
      .limit(limit)
      .execute();
    return this.db.query
      .selectFrom('event')
      .select(['event_id', 'execution_id', 'event_type', 'node_id', 'node_name', 'status', 'created_at'])
      .select(['error', 'catalog_id', 'parent_execution_id', 'parent_event_id', 'duration', 'seq'])
      .select([sql<string>`context::text`.as('context'), sql<string | null>`result::text`.as('result')])
      .where('execution_id', '=', filter.execution_id)
      .where('seq', '=', sql<number>`ANY(${page.map(({ seq }) => seq)})`)
      .where('event_id', '=', sql<string>`ANY(${page.map(({ event_id }) => event_id)})`)
      .orderBy('event_id', 'desc')
      .execute();
  }

  /** The stored rows that follow `afterSeq`, in order. */
  async log(executionId: string, afterSeq: number, { rows, bytes }: LogBounds): Promise<StoredEvent[]> {
    const page = await sql<StoredEvent>`
      SELECT seq, body, refs FROM (
        SELECT seq, body, refs, sum(size) OVER (ORDER BY seq) - size AS size_before
        FROM (
          SELECT seq, body, refs, octet_length(body) + coalesce(octet_length(refs), 0) AS size
          FROM ${this.db.name('event_log')}
          WHERE execution_id = ${executionId} AND seq > ${afterSeq}::bigint
          ORDER BY seq LIMIT ${rows}
        ) AS following
      ) AS measured
      WHERE size_before < ${bytes} ORDER BY seq
    `.execute(this.db.query);
    return page.rows;
  }

  /** Whether an execution has ended, and its last row at that same moment. */
  head(executionId: string): Promise<{ hasEnded: boolean; lastSeq: number } | undefined> {
    const lastSeq = sql<number>`(SELECT coalesce(max(seq), 0) FROM ${this.db.name('event_log')} WHERE execution_id = ${executionId})`;
    return this.db.query
      .selectFrom('execution')
      .select([sql<boolean>`status <> 'RUNNING'`.as('hasEnded'), lastSeq.as('lastSeq')])
      .where('execution_id', '=', executionId)
      .executeTakeFirst();
  }

  #matching(filter: EventFilter): SelectQueryBuilder<Tables, 'event_outline', object> {
    let events = this.db.query.selectFrom('event_outline').where('execution_id', '=', filter.execution_id);
    if (filter.since_event_id) events = events.where('event_id', '>', filter.since_event_id);
    if (filter.event_type) events = events.where('event_type', '=', storableText(filter.event_type));
    return events;
  }
}
