import { sql, type Kysely } from 'kysely';

// JSON escapes that `jsonb` refuses. A whole surrogate pair is never written as an escape.
const UNSTORABLE = String.raw`\\u(0000|d[89a-f][0-9a-f]{2})`;
const SEAL = '__sealed_[0-9a-z]+_[0-9]+_[0-9a-f]+__';

export async function up(db: Kysely<unknown>, schema: string): Promise<void> {
  const s = sql.id(schema);
  const event = sql`${s}.shown_event(log.execution_id, log.body, log.refs)`;
  const isOutcome = sql`log.type IN ('command.completed', 'command.failed')`;
  await sql`
    CREATE FUNCTION ${s}.shown_json(document text) RETURNS jsonb
    LANGUAGE plpgsql IMMUTABLE STRICT PARALLEL SAFE AS $$
    BEGIN
      IF strpos(document, '\\u') > 0 THEN
        -- Once escaped backslashes are out of the way, each backslash that is left starts an escape.
        document := replace(document, '\\\\', '\\u005c');
        document := regexp_replace(document, ${sql.lit(UNSTORABLE)}, '\\\\ufffd', 'g');
      END IF;
      IF strpos(document, '__sealed_') > 0 THEN
        document := regexp_replace(document, ${sql.lit(SEAL)}, '***', 'g');
      END IF;
      RETURN document::jsonb;
    END $$;

    CREATE FUNCTION ${s}.shown_event(execution_id bigint, body text, refs text) RETURNS jsonb
    LANGUAGE plpgsql IMMUTABLE PARALLEL SAFE AS $$
    DECLARE
      event jsonb := ${s}.shown_json(body);
      reference jsonb;
    BEGIN
      FOR reference IN SELECT jsonb_array_elements(${s}.shown_json(refs)) LOOP
        event := jsonb_set(event, ARRAY(SELECT jsonb_array_elements_text(reference -> 'path')), jsonb_build_object(
          '_ref', jsonb_build_object(
            'kind', 'result_ref',
            'ref', format('noetl://execution/%s/result/%s', execution_id, reference ->> 'hash'),
            'store', 'postgres'
          ),
          '_preview', reference -> 'preview',
          '_size_bytes', reference -> 'bytes',
          '_store', 'postgres'
        ));
      END LOOP;
      RETURN event #- '{identity,sealKey}' #- '{outcome,checkpoint}';
    END $$;

    CREATE VIEW ${s}.event_outline AS
    SELECT
      log.*,
      coalesce(shown.type, log.type) AS event_type,
      coalesce(shown.status, 'RUNNING') AS status,
      log.row_id + coalesce(shown.place, 0) AS event_id
    FROM (SELECT execution_id, seq, event_id AS row_id, type, step, at, body, refs FROM ${s}.event_log) AS log
    LEFT JOIN (VALUES
      ('workflow.initialized', 0, 'playbook.initialized', 'INITIALIZED'),
      ('workflow.initialized', 1, 'workflow.initialized', 'INITIALIZED'),
      ('step.skipped',         0, 'step.skipped',         'SKIPPED'),
      ('command.issued',       0, 'command.issued',       'PENDING'),
      ('command.completed',    0, 'call.done',            'COMPLETED'),
      ('command.completed',    1, 'command.completed',    'COMPLETED'),
      ('command.failed',       0, 'call.error',           'FAILED'),
      ('command.failed',       1, 'command.failed',       'FAILED'),
      ('loop.done',            0, 'loop.done',            'COMPLETED'),
      ('step.exit',            0, 'step.exit',            'COMPLETED'),
      -- The stored event only keeps new steps from starting, whereas readers take its name for the end.
      ('workflow.failed',      0, 'workflow.halted',      'RUNNING'),
      ('playbook.completed',   0, 'workflow.completed',   'COMPLETED'),
      ('playbook.completed',   1, 'playbook.completed',   'COMPLETED'),
      ('playbook.failed',      0, 'workflow.failed',      'FAILED'),
      ('playbook.failed',      1, 'playbook.failed',      'FAILED'),
      ('execution.cancelled',  0, 'execution.cancelled',  'CANCELLED')
    ) AS shown (stored_type, place, type, status) ON shown.stored_type = log.type;

    -- Bodies are read only in the select list, and so only for the rows and columns that a query keeps.
    CREATE VIEW ${s}.event AS
    SELECT
      log.event_id,
      log.execution_id,
      log.event_type,
      log.step AS node_id,
      log.step AS node_name,
      CASE WHEN log.type = 'step.exit' AND ${event} ? 'error' THEN 'FAILED' ELSE log.status END AS status,
      log.at AS created_at,
      (${event} - '{type,at,step}'::text[]) #- '{outcome,result,value}' AS context,
      CASE
        WHEN ${isOutcome} THEN ${event} #> '{outcome,result,value}'
        WHEN log.type = 'playbook.completed' THEN ${s}.shown_json(execution.result)
      END AS result,
      CASE
        WHEN log.type = 'command.failed' THEN ${event} #>> '{outcome,result,error,message}'
        WHEN log.type IN ('step.exit', 'workflow.failed', 'playbook.failed') THEN ${event} #>> '{error,message}'
      END AS error,
      execution.catalog_id,
      execution.parent_execution_id,
      NULL::bigint AS parent_event_id,
      CASE
        WHEN ${isOutcome} THEN (${event} #>> '{outcome,result,meta,duration_ms}')::float8 / 1000
        WHEN log.type IN ('playbook.completed', 'playbook.failed', 'execution.cancelled')
          THEN extract(epoch FROM log.at - execution.started_at)::float8
      END AS duration,
      log.seq
    FROM ${s}.event_outline AS log
    JOIN ${s}.execution USING (execution_id);
  `.execute(db);
}
