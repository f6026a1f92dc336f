import type { ValueMap } from '@noetl/template';
import { commandKey, failedEntry, scriptValue, type StatementResult } from '../sql/result';
import { openTransactionError, type Command } from '../sql/script';
import { makeCopyFolder } from './copy-folder';
import { describe, errorLine, toToolError } from './errors';
import type { Session } from './session';

const SAMPLE_ROWS = 5;
const CHANGES_INSTANCE = /^(?:ATTACH|SET|RESET|PRAGMA|CALL|LOAD|CREATE (?:OR REPLACE )?(?:\w+ )?SECRET)\b/;
const BEGINS = /^(?:BEGIN|START)\b/;
const ENDS = /^(?:COMMIT|END|ROLLBACK|ABORT)\b/;
const INSTALL = /^(?:FORCE\s+)?INSTALL\s+(['"]?)(\w+)\1(?=\s|$).*/is;

/** Whether a statement leaves something that another task's connection would see, other than data. */
export function changesInstance(command: Command): boolean {
  return CHANGES_INSTANCE.test(command.outline);
}

/** Makes `INSTALL name` settle for a copy that is there already, and never download one. */
export function withoutDownload(command: Command): Command {
  return { ...command, text: command.text.replace(INSTALL, 'LOAD $2') };
}

/** Runs each statement in turn, up to the first that fails. */
export async function runScript(session: Session, script: readonly Command[]): Promise<ValueMap> {
  const results: StatementResult[] = [];
  for (const command of script) {
    try {
      await makeCopyFolder(command);
      results.push(await session.run(command.text, command.values));
    } catch (error) {
      throw toToolError(error, commandKey(results.length), {
        sourceLine: command.line && command.line + errorLine(error) - 1,
        value: { ...valueOf(results), ...failedEntry(results, describe(error)) },
      });
    }
  }
  const lastBoundary = script.findLast(({ outline }) => BEGINS.test(outline) || ENDS.test(outline));
  if (lastBoundary && BEGINS.test(lastBoundary.outline)) throw openTransactionError(valueOf(results));
  return valueOf(results);
}

/** The shape that all SQL kinds share, and a summary whose statements count from 1. */
function valueOf(results: readonly StatementResult[]): ValueMap {
  const value: ValueMap = { ...scriptValue(results), executed_commands: results.length };
  results.forEach(({ rows }, index) => {
    if (rows.length === 0) return;
    value[`${commandKey(index + 1)}_rows`] = rows.length;
    value[`${commandKey(index + 1)}_sample`] = rows.slice(0, SAMPLE_ROWS);
  });
  return value;
}
