import { sql, type Kysely } from 'kysely';

export async function up(db: Kysely<unknown>, schema: string): Promise<void> {
  const s = sql.id(schema);
  await sql`
    CREATE TABLE ${s}.catalog (
      catalog_id bigint PRIMARY KEY,
      path text NOT NULL,
      version integer NOT NULL,
      kind text NOT NULL,
      content text NOT NULL,
      payload text NOT NULL,
      created_at timestamptz NOT NULL DEFAULT now(),
      UNIQUE (path, version)
    );

    CREATE TABLE ${s}.credential (
      id bigint PRIMARY KEY,
      name text NOT NULL UNIQUE,
      type text NOT NULL,
      key_id text NOT NULL,
      data_encrypted bytea NOT NULL,
      meta text,
      tags text[] NOT NULL,
      description text,
      created_at timestamptz NOT NULL DEFAULT now(),
      updated_at timestamptz NOT NULL DEFAULT now()
    );

    CREATE TABLE ${s}.execution (
      execution_id bigint PRIMARY KEY,
      partition smallint NOT NULL,
      catalog_id bigint NOT NULL,
      parent_execution_id bigint,
      parent_command text,
      idempotency_key text,
      request_hash text,
      worker text,
      status text NOT NULL,
      progress smallint NOT NULL,
      result text,
      error text,
      started_at timestamptz NOT NULL,
      ended_at timestamptz
    );
    CREATE INDEX execution_running ON ${s}.execution (partition) WHERE status = 'RUNNING';
    CREATE INDEX execution_by_catalog ON ${s}.execution (catalog_id, execution_id);
    CREATE INDEX execution_by_parent ON ${s}.execution (parent_execution_id) WHERE parent_execution_id IS NOT NULL;
    CREATE INDEX execution_by_key ON ${s}.execution (idempotency_key) WHERE idempotency_key IS NOT NULL;
    CREATE INDEX execution_by_end ON ${s}.execution (ended_at) WHERE ended_at IS NOT NULL;

    -- The gaps between ids are for the several events that the view makes of one row.
    CREATE TABLE ${s}.event_log (
      execution_id bigint NOT NULL,
      seq integer NOT NULL,
      event_id bigint GENERATED ALWAYS AS IDENTITY (START WITH 8 INCREMENT BY 8),
      type text NOT NULL,
      step text,
      at timestamptz NOT NULL,
      body text NOT NULL,
      refs text,
      PRIMARY KEY (execution_id, seq)
    );

    CREATE TABLE ${s}.result (
      execution_id bigint NOT NULL,
      hash text NOT NULL,
      data text NOT NULL,
      PRIMARY KEY (execution_id, hash)
    );

    CREATE TABLE ${s}.snapshot (
      execution_id bigint PRIMARY KEY,
      seq integer NOT NULL,
      state bytea NOT NULL
    );

    CREATE TABLE ${s}.variable_access (
      execution_id bigint NOT NULL,
      name text NOT NULL,
      access_count integer NOT NULL,
      accessed_at timestamptz NOT NULL DEFAULT now(),
      PRIMARY KEY (execution_id, name)
    );

    CREATE TABLE ${s}.discarded (execution_id bigint PRIMARY KEY);

    CREATE TABLE ${s}.orchestrator (
      id text PRIMARY KEY,
      name text,
      expires_at timestamptz NOT NULL
    );

    CREATE TABLE ${s}.partition (
      id smallint PRIMARY KEY,
      owner text,
      epoch bigint NOT NULL DEFAULT 0
    );
    INSERT INTO ${s}.partition (id) SELECT generate_series(0, 63);

    -- The fence. Its locks last until the commit, so a partition cannot change hands under a write.
    CREATE FUNCTION ${s}.holds_leases(ids smallint[], epochs bigint[]) RETURNS boolean
    LANGUAGE plpgsql AS $fence$
    BEGIN
      RETURN cardinality(ids) = (
        SELECT count(*) FROM (
          SELECT FROM ${s}.partition AS held
          JOIN unnest(ids, epochs) AS claimed (id, epoch) USING (id, epoch)
          ORDER BY held.id FOR SHARE OF held
        ) AS locked
      );
    END $fence$;
  `.execute(db);
}
