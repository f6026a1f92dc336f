import type { Tool, ToolCall } from '@noetl/runner';
import type { Value } from '@noetl/template';
import { withinTimeout } from '../broker/failures';
import { ConnectionPool } from '../broker/pool';
import { toToolError } from './errors';
import { KEY_VALUE_OPERATIONS } from './key-values';
import { MESSAGE_OPERATIONS } from './messages';
import { OBJECT_OPERATIONS } from './objects';
import { Request } from './request';
import { serverOf, type NatsServer } from './server';
import { Session } from './session';

const OPERATIONS = { ...KEY_VALUE_OPERATIONS, ...OBJECT_OPERATIONS, ...MESSAGE_OPERATIONS };

export class NatsTool implements Tool {
  readonly #pool = new ConnectionPool((server: NatsServer) => Session.open(server));

  async run(call: ToolCall): Promise<Value> {
    const server = serverOf(call.auth.credential);
    const name = `NATS at ${server.servers.join(', ')}`;
    const request = new Request(call);
    try {
      const result = await withinTimeout(call, name, (signal) =>
        this.#pool.use(server, signal, (session) =>
          session.whileConnected(() => OPERATIONS[request.operation](session, request)),
        ),
      );
      return { status: 'success', ...result };
    } catch (error) {
      call.signal.throwIfAborted();
      throw toToolError(error, `${request.operation} failed on ${name}`);
    }
  }

  close(): Promise<void> {
    return this.#pool.close();
  }
}
