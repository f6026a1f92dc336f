import { ToolError } from '@noetl/runner';
import { parseJson, stringifyJson, type Value } from '@noetl/template';
import { DatabaseError } from 'pg';
import type { StatementResult } from '../sql/result';
import type { Command } from '../sql/script';
import { toToolError } from './errors';
import type { Work } from './session';

const RECEIPTS = 'public.noetl_receipt';
const CREATE_RECEIPTS = `CREATE TABLE IF NOT EXISTS ${RECEIPTS} (
  call_id text PRIMARY KEY,
  result text,
  created_at timestamptz NOT NULL DEFAULT now()
)`;
const UNDEFINED_TABLE = '42P01';
const ENDS_OR_STARTS_TRANSACTION =
  /^(?:BEGIN|START TRANSACTION|COMMIT|END|ABORT|ROLLBACK(?! (?:WORK |TRANSACTION )?TO\b)|PREPARE TRANSACTION)\b/;

type Run = (text: string, ...values: Value[]) => Promise<StatementResult>;

/** Does the work in one transaction with a receipt. A call that finds the receipt gives the first result. */
export function once(callId: string, work: Work): Work {
  return async (session, signal) => {
    const run: Run = (text, ...values) => session.run({ text, values }, signal);
    try {
      if (!(await openReceipt(run, callId))) {
        const { rows } = await run(`SELECT result FROM ${RECEIPTS} WHERE call_id = $1`, callId);
        return parseJson(rows[0]?.[0] as string);
      }
      const result = await work(session, signal);
      await run(`UPDATE ${RECEIPTS} SET result = $2 WHERE call_id = $1`, callId, stringifyJson(result));
      await run('COMMIT');
      return result;
    } catch (error) {
      throw error instanceof ToolError
        ? error
        : toToolError(error, `Cannot commit with a receipt in ${RECEIPTS}`);
    }
  };
}

export function refuseTransactionControl(script: readonly Command[]): void {
  const command = script.find(({ outline }) => ENDS_OR_STARTS_TRANSACTION.test(outline));
  if (!command) return;
  throw new ToolError('A task with once: true is one transaction already; leave out BEGIN and COMMIT', {
    sourceLine: command.line,
  });
}

/** Begins the transaction. False if the call has been made, for which the insert waits if it is under way. */
async function openReceipt(run: Run, callId: string): Promise<boolean> {
  const insert = async (): Promise<boolean> => {
    await run('BEGIN');
    const { count } = await run(
      `INSERT INTO ${RECEIPTS} (call_id) VALUES ($1) ON CONFLICT DO NOTHING`,
      callId,
    );
    return count > 0;
  };
  try {
    return await insert();
  } catch (error) {
    if (!(error instanceof DatabaseError) || error.code !== UNDEFINED_TABLE) throw error;
    await run('ROLLBACK');
    await run('BEGIN');
    // `IF NOT EXISTS` alone fails when two sessions get there together.
    await run('SELECT pg_advisory_xact_lock(hashtext($1))', RECEIPTS);
    await run(CREATE_RECEIPTS);
    await run('COMMIT');
    return insert();
  }
}
