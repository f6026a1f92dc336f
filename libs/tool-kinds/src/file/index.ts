import type { ToolKind } from '@noetl/runner';

export const fileKind: ToolKind = {
  spec: {
    name: 'file',
    summary: 'Writes a value to a file as JSON, JSON Lines, CSV, YAML or text.',
    requires: [['path']],
    fields: {
      path: {
        type: 'text',
        aliases: ['file'],
        doc: 'The file to write, from the working directory. Missing folders are created.',
      },
      data: { type: 'any', doc: "The value to write. A sink without it writes its step's result." },
      format: {
        type: 'text',
        choices: ['json', 'jsonl', 'csv', 'yaml', 'text'],
        doc: "How the value is written. Without it, the path's extension decides.",
      },
      mode: {
        type: 'text',
        choices: ['replace', 'append'],
        default: 'replace',
        doc: '`replace` swaps the whole file at once; `append` adds to its end.',
      },
    },
  },
  open: async (host) => new (await import('./file-tool')).FileTool(host),
};
