import { ToolError } from '@noetl/runner';
import type { ValueMap } from '@noetl/template';
import { commandKey, failedEntry, scriptValue, type StatementResult } from '../sql/result';
import { lineAfter, openTransactionError, type Command } from '../sql/script';
import { describe, textBefore, toToolError } from './errors';
import type { Session } from './session';

/** Outlines of the statements that may leave something in the session after they end. */
const CHANGES_SESSION = [
  /^(?:SET(?! (?:LOCAL|TRANSACTION|CONSTRAINTS) )|DO|CALL|PREPARE|DECLARE|LISTEN)\b/,
  /\b(?:CREATE|REPLACE|GLOBAL|LOCAL|INTO) TEMP(?:ORARY)?\b/,
  /\b(?:PG_TEMP|SET_CONFIG|PG_(?:TRY_)?ADVISORY_LOCK(?:_SHARED)?)\b/,
];
const COPIES_THROUGH_CLIENT = /^COPY .*\b(?:FROM STDIN|TO STDOUT)\b/;

/** Runs each statement in turn, up to the first that fails. */
export async function runScript(
  session: Session,
  script: readonly Command[],
  signal: AbortSignal,
): Promise<ValueMap> {
  const copy = script.find(({ outline }) => COPIES_THROUGH_CLIENT.test(outline));
  if (copy) {
    const message = 'A task has no STDIN or STDOUT for COPY; write with table and rows, and read with SELECT';
    throw new ToolError(message, { sourceLine: copy.line });
  }

  const ownsTransactions = !session.inTransaction;
  const results: StatementResult[] = [];
  for (const command of script) {
    if (CHANGES_SESSION.some((pattern) => pattern.test(command.outline))) session.markChanged();
    try {
      results.push(await session.run(command, signal));
    } catch (error) {
      throw toToolError(error, commandKey(results.length), {
        sourceLine: lineAfter(command, textBefore(error, command.text)),
        value: { ...scriptValue(results), ...failedEntry(results, describe(error)) },
      });
    }
  }
  if (ownsTransactions && session.inTransaction) throw openTransactionError(scriptValue(results));
  return scriptValue(results);
}
