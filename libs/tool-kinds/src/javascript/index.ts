import type { ToolKind } from '@noetl/runner';

export const javascriptKind: ToolKind = {
  spec: {
    name: 'javascript',
    summary: 'Runs JavaScript in a warm Node.js process and gives its result.',
    fields: {
      code: {
        type: 'text',
        language: 'code',
        base64Aliases: ['code_b64', 'code_base64'],
        doc: 'JavaScript source. It sets `result`, defines `main`, or ends with `return`.',
      },
      timeout: {
        type: 'number',
        aliases: ['timeout_seconds'],
        default: 3600,
        doc: 'Seconds that the code may run before it is stopped, with the processes that it started.',
      },
    },
    requires: [['code']],
    source: 'code',
    reads: (source = 'workload') => (/\bworkload\b/.test(source) ? ['workload'] : []),
  },
  open: async (host) => new (await import('./javascript-tool')).JavaScriptTool(host),
};
