import { ToolError, type ToolCall } from '@noetl/runner';
import { bindMarks } from '../sql/bind';
import { readParams, sqlText, type Command } from '../sql/script';
import { splitStatements } from '../sql/split';

/** Outlines of the statements whose effect ends with the request that they came in. */
const NEEDS_SESSION =
  /^(?:USE|BEGIN|START|SET|ALTER SESSION|CREATE (?:OR REPLACE )?(?:LOCAL |GLOBAL )?(?:TEMP|TEMPORARY|VOLATILE))\b/;

export interface Script {
  readonly commands: readonly Command[];
  /** The statements must go in one request, because each request is a session of its own. */
  readonly sharesSession: boolean;
}

export function readScript(call: ToolCall): Script {
  const source = call.input['command'] ?? [];
  const params = readParams(call);
  let bound = 0;
  const commands = [source]
    .flat()
    .flatMap((text) => splitStatements(sqlText(text), 'snowflake'))
    .map((statement) => {
      const query = bindMarks(statement, params, bound);
      bound += query.values.length;
      return {
        ...query,
        outline: statement.outline,
        line: Array.isArray(source) ? undefined : statement.line,
      };
    });

  const stateful =
    commands.length > 1 ? commands.find(({ outline }) => NEEDS_SESSION.test(outline)) : undefined;
  if (stateful && bound > 0) {
    throw new ToolError(
      'Snowflake binds no params in statements that share a session, as after USE, BEGIN or SET; ' +
        'write the values with | sql_literal, or split the task',
      { sourceLine: stateful.line },
    );
  }
  return { commands, sharesSession: stateful !== undefined };
}
