import type { ToolKind } from '@noetl/runner';

export const gatewayKind: ToolKind = {
  spec: {
    name: 'gateway',
    summary: 'Sends a result, or word of progress, to the client that started the run through the gateway.',
    fields: {
      action: {
        type: 'text',
        choices: ['callback', 'progress'],
        default: 'callback',
        doc: '`callback` answers the request, once. `progress` may be sent any number of times before that.',
      },
      request_id: { type: 'text', doc: 'The request to answer. Without one, the task does nothing.' },
      status: {
        type: 'text',
        doc: "A callback's status: by default `success`, or `error` if it has an `error`.",
      },
      data: { type: 'any', doc: "A callback's result. A sink without it sends its step's result." },
      error: { type: 'any', doc: "A callback's error: text, or a map of `message`, `code` and `data`." },
      message: { type: 'text', doc: 'What a run in progress is doing.' },
      progress: { type: 'number', doc: 'How far it has come.' },
      timeout: { type: 'number', default: 30, doc: 'Seconds to keep trying while the gateway is away.' },
    },
  },
  open: async (host) => new (await import('./gateway-tool')).GatewayTool(host.gateway),
};
