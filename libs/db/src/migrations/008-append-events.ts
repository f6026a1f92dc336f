import { sql, type Kysely } from 'kysely';

export async function up(db: Kysely<unknown>, schema: string): Promise<void> {
  const s = sql.id(schema);
  await sql`
    -- A function keeps its plans, even behind a pooler. Left to choose, Postgres would plan each call for its arrays.
    -- Times are milliseconds since the epoch. Types and bodies hold no line break, and come as lines.
    CREATE FUNCTION ${s}.append_events(
      partitions smallint[], epochs bigint[],
      executions bigint[], seqs integer[], types text, steps text[], times bigint[], bodies text, refs text[]
    ) RETURNS boolean
    LANGUAGE plpgsql SET plan_cache_mode = force_generic_plan AS $$
    BEGIN
      IF NOT ${s}.holds_leases(partitions, epochs) THEN
        RETURN false;
      END IF;
      INSERT INTO ${s}.event_log (execution_id, seq, type, step, at, body, refs)
      SELECT event.execution_id, event.seq, event.type, event.step,
             timestamptz 'epoch' + event.time * interval '1 millisecond', event.body, event.refs
      FROM unnest(
        executions, seqs, string_to_array(types, chr(10)), steps, times, string_to_array(bodies, chr(10)), refs
      ) AS event (execution_id, seq, type, step, time, body, refs);
      RETURN true;
    END $$;
  `.execute(db);
}
