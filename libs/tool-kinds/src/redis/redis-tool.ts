import { ToolError, type Tool, type ToolCall } from '@noetl/runner';
import type { Value } from '@noetl/template';
import type { Encoding } from '../broker/bytes';
import { withinTimeout } from '../broker/failures';
import { ConnectionPool } from '../broker/pool';
import { readCommands, type Command } from './commands';
import { isRefusal, toToolError } from './errors';
import { valueOfReply } from './replies';
import { serverOf, type RedisServer } from './server';
import { Session, type Reply } from './session';

export class RedisTool implements Tool {
  readonly #pool = new ConnectionPool((server: RedisServer, signal) => Session.open(server, signal));

  async run(call: ToolCall): Promise<Value> {
    const commands = readCommands(call.input);
    const replies = await this.#send(call, commands);
    const encoding = call.input['encoding'] as Encoding;
    const values = commands.map((command, index) => valueOfReply(command, replies[index] ?? null, encoding));
    const isSingle = call.input['command'] !== undefined;
    const value: Value = isSingle ? { reply: values[0] ?? null } : { replies: values };

    const failed = replies.findIndex(isRefusal);
    if (failed === -1) return value;
    const context = `${isSingle ? '' : `Command ${failed + 1}, `}${commands[failed]?.name}`;
    const { message, details } = toToolError(replies[failed], context);
    throw new ToolError(message, { ...details, value });
  }

  close(): Promise<void> {
    return this.#pool.close();
  }

  async #send(call: ToolCall, commands: readonly Command[]): Promise<Reply[]> {
    const server = serverOf(call.auth.credential);
    const name = `Redis at ${server.host}:${server.port}`;
    const exchange = (session: Session): Promise<Reply[]> =>
      call.input['transaction'] ? transact(session, commands) : session.send(commands);
    try {
      return await withinTimeout(call, name, (signal) => this.#pool.use(server, signal, exchange));
    } catch (error) {
      call.signal.throwIfAborted();
      throw toToolError(error, name);
    }
  }
}

async function transact(session: Session, commands: readonly Command[]): Promise<Reply[]> {
  // If it were sent with the rest and refused, they would run one by one.
  const [opened] = await session.send([{ name: 'MULTI', args: [] }]);
  if (isRefusal(opened)) throw opened;

  const queued = await session.send([...commands, { name: 'EXEC', args: [] }]);
  const refusal = queued.find(isRefusal);
  if (refusal) throw toToolError(refusal, 'The transaction was not run');
  return queued.at(-1) as Reply[];
}
