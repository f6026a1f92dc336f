import type { GatewayCallback, GatewayLink, GatewayProgress, Tool, ToolCall } from '@noetl/runner';
import { isMap, toText, type Value } from '@noetl/template';
import { withinTimeout } from '../broker/failures';

export class GatewayTool implements Tool {
  constructor(private readonly link: GatewayLink | undefined) {}

  async run(call: ToolCall): Promise<Value> {
    const { link } = this;
    const request_id = call.input['request_id'] as string | undefined;
    if (!request_id) return { delivered: false, request_id: null, outcome: 'no_request' };
    if (!link) return { delivered: false, request_id, outcome: 'no_gateway' };

    // The playbook has no say in who the sender is, so a run can answer only its own request.
    const sender = { request_id, execution_id: call.executionId, step: call.step };
    const outcome = await withinTimeout(call, 'The gateway', (signal) =>
      call.input['action'] === 'progress'
        ? link.progress({ ...sender, ...progressOf(call) }, signal)
        : link.callback({ ...sender, ...callbackOf(call) }, signal),
    );
    return { delivered: outcome !== 'unknown', request_id, outcome };
  }

  close(): Promise<void> {
    return Promise.resolve();
  }
}

function progressOf(call: ToolCall): Pick<GatewayProgress, 'message' | 'progress'> {
  const { message, progress } = call.input as { message?: string; progress?: number };
  return { message: message && call.mask(message), progress };
}

function callbackOf(call: ToolCall): Pick<GatewayCallback, 'status' | 'data' | 'error'> {
  const { input, sink } = call;
  const data = [input['data'], sink?.row, sink?.result].find((given) => given !== undefined);
  const error = input['error'] ? errorOf(call.mask(input['error'])) : undefined;
  const status = (input['status'] as string | undefined) ?? (error ? 'error' : 'success');
  return { status: call.mask(status), data: data && call.mask(data), error };
}

/** A task's own error fits too: its code is a word, which is passed on as data. */
function errorOf(error: Value): GatewayCallback['error'] {
  if (!isMap(error)) return { message: toText(error) };
  const { message, code, data } = error;
  const text = toText(message ?? error);
  if (typeof code === 'number' && Number.isSafeInteger(code)) return { message: text, code, data };
  return { message: text, data: data ?? (code ? { code } : undefined) };
}
