import { maskSeals } from '@noetl/dsl';
import { callbackFor, REQUESTS, ServiceError, type Bus, type CallbackFate, type Rpc } from '@noetl/messaging';
import { ToolError, type GatewayLink } from '@noetl/runner';
import { persist } from './persist';

export function gatewayLink(bus: Bus): GatewayLink {
  async function send<Message>(
    contract: Rpc<Message, CallbackFate>,
    message: Message,
    signal: AbortSignal,
  ): Promise<CallbackFate> {
    try {
      return await persist(() => bus.call(contract, maskSeals(message)), signal);
    } catch (error) {
      signal.throwIfAborted();
      if (!(error instanceof ServiceError)) throw error;
      throw new ToolError(`The gateway refused the message: ${error.message}`, {
        kind: error.kind === 'internal' ? 'server_error' : 'client_error',
        code: 'GATEWAY_REFUSED',
      });
    }
  }

  return {
    callback: (callback, signal) => send(callbackFor(callback.request_id), callback, signal),
    progress: (progress, signal) => send(REQUESTS.progress, progress, signal),
  };
}
