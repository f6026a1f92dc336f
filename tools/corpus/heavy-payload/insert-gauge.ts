import type { TestDatabase } from '@noetl/testing';

/** The playbook creates its own table, so the trigger is put on it as soon as it is there. */
const INSTALL = `
  CREATE TABLE insert_span (during tstzrange);

  CREATE FUNCTION note_insert() RETURNS trigger LANGUAGE plpgsql AS $$
  BEGIN
    -- The first inserts are held up, so that all that the caps let through are under way together.
    IF NEW.item_id <= 24 THEN PERFORM pg_sleep(1); END IF;
    INSERT INTO insert_span VALUES (tstzrange(statement_timestamp(), clock_timestamp()));
    RETURN NEW;
  END $$;

  CREATE FUNCTION watch_results() RETURNS event_trigger LANGUAGE plpgsql AS $$
  BEGIN
    IF EXISTS (SELECT FROM pg_event_trigger_ddl_commands() WHERE object_identity = 'public.heavy_payload_results') THEN
      CREATE TRIGGER note_insert BEFORE INSERT ON heavy_payload_results FOR EACH ROW EXECUTE FUNCTION note_insert();
    END IF;
  END $$;

  CREATE EVENT TRIGGER watch_results ON ddl_command_end WHEN TAG IN ('CREATE TABLE') EXECUTE FUNCTION watch_results()`;

const PEAK = `
  SELECT max((SELECT count(*) FROM insert_span WHERE during @> lower(later.during)))::int AS peak
  FROM insert_span AS later`;

/** Has the database time each insert of a result. Gives the way to ask for the most that overlapped. */
export async function installInsertGauge(database: TestDatabase): Promise<() => Promise<number>> {
  await database.query(INSTALL);
  return async () => (await database.query<{ peak: number | null }>(PEAK))[0]?.peak ?? 0;
}
