import { sql } from 'kysely';
import type { Database } from './database';

/** The right to write a partition's executions. Each change of hands raises the epoch. */
export interface Lease {
  readonly partition: number;
  readonly epoch: string;
}

export interface Member {
  readonly id: string;
  /** Outlives the process, so that its successor need not wait for its leases to run out. */
  readonly name?: string;
}

/**
 * Who owns which partition. Each call is one statement, so a process that freezes never holds a
 * lock, and all times are the database's own.
 */
export class Leases {
  constructor(
    private readonly db: Database,
    private readonly member: Member,
  ) {}

  /** Renews this member's life, and gives its leases and the number of live members. */
  async renew(seconds: number): Promise<{ leases: Lease[]; members: number }> {
    const { id, name = null } = this.member;
    const members = this.db.name('orchestrator');
    const { rows } = await sql<{ leases: Lease[] | null; others: number }>`
      WITH renewed AS (
        INSERT INTO ${members} (id, name, expires_at) VALUES (${id}, ${name}, now() + make_interval(secs => ${seconds}))
        ON CONFLICT (id) DO UPDATE SET expires_at = excluded.expires_at
      )
      SELECT
        (SELECT json_agg(json_build_object('partition', id, 'epoch', epoch::text)) FROM ${this.db.name('partition')} WHERE owner = ${id}) AS leases,
        (SELECT count(*)::int FROM ${members} WHERE expires_at > now() AND id <> ${id}) AS others
    `.execute(this.db.query);
    return { leases: rows[0]?.leases ?? [], members: (rows[0]?.others ?? 0) + 1 };
  }

  /** Takes partitions that have no live owner. Matching the epoch passes over one that a rival has just taken. */
  async acquire(count: number): Promise<Lease[]> {
    const partitions = this.db.name('partition');
    const { rows } = await sql<Lease>`
      WITH free AS MATERIALIZED (
        SELECT id, epoch FROM ${partitions} AS candidate
        WHERE NOT EXISTS (SELECT FROM ${this.db.name('orchestrator')} WHERE id = candidate.owner AND expires_at > now())
      ), won AS MATERIALIZED (
        SELECT id FROM ${partitions} AS latest JOIN free USING (id, epoch)
        ORDER BY id LIMIT ${count} FOR UPDATE OF latest SKIP LOCKED
      )
      UPDATE ${partitions} AS taken SET owner = ${this.member.id}, epoch = taken.epoch + 1
      FROM won WHERE taken.id = won.id
      RETURNING taken.id AS partition, taken.epoch::text
    `.execute(this.db.query);
    return rows;
  }

  /** Raising the epoch waits for a write that is still on its way, or else shuts it out. */
  async release(partitions: readonly number[]): Promise<void> {
    const table = this.db.name('partition');
    await sql`
      UPDATE ${table} SET owner = NULL, epoch = epoch + 1
      WHERE id IN (SELECT id FROM ${table} WHERE owner = ${this.member.id} AND id = ANY(${partitions}::smallint[]) ORDER BY id FOR UPDATE)
    `.execute(this.db.query);
  }

  /** Forgets the members that are long dead, and any earlier process of this name. */
  async succeed(): Promise<void> {
    const { id, name = null } = this.member;
    await sql`
      DELETE FROM ${this.db.name('orchestrator')} WHERE id <> ${id} AND (name = ${name} OR expires_at < now() - interval '1 hour')
    `.execute(this.db.query);
  }

  async leave(): Promise<void> {
    await this.db.query.deleteFrom('orchestrator').where('id', '=', this.member.id).execute();
  }
}
