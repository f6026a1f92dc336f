import { ToolError, type Auth, type ToolCall } from '@noetl/runner';
import type { ValueMap } from '@noetl/template';
import { TransferTool } from './transfer-tool';

const SNOWFLAKE = { kind: 'snowflake', alias: 'sf' } as const;
const POSTGRES = { kind: 'postgres', alias: 'pg' } as const;

/** A transfer whose ends are told by `direction`, and whose credentials are the aliases of one `auth`. */
export class SnowflakeTransferTool extends TransferTool {
  override async run(call: ToolCall): Promise<ValueMap> {
    const { input } = call;
    const [from, to] = input['direction'] === 'sf_to_pg' ? [SNOWFLAKE, POSTGRES] : [POSTGRES, SNOWFLAKE];
    const authOf = (alias: string): Auth => {
      const credential = call.auth.aliases[alias];
      if (credential) return { credential, aliases: {} };
      throw new ToolError('auth must name two credentials, as in {sf: my_snowflake, pg: my_postgres}', {
        kind: 'auth',
      });
    };
    return super.run({
      ...call,
      input: {
        ...input,
        source: { ...(input['source'] as ValueMap), kind: from.kind },
        target: { ...(input['target'] as ValueMap), kind: to.kind },
      },
      nestedAuth: { source: authOf(from.alias), target: authOf(to.alias) },
    });
  }
}
