import type { ToolKind } from '@noetl/runner';

export const redisKind: ToolKind = {
  spec: {
    name: 'redis',
    summary: 'Runs commands on a Redis server.',
    requires: [['command', 'commands']],
    fields: {
      command: {
        type: 'list',
        doc: 'The command and its arguments, a word each. A map or a list is sent as JSON.',
      },
      commands: { type: 'list', doc: 'Several such commands, sent together as a pipeline.' },
      transaction: {
        type: 'boolean',
        default: false,
        doc: 'Puts `commands` between `MULTI` and `EXEC`, so that no other client comes between them.',
      },
      encoding: {
        type: 'text',
        choices: ['auto', 'json', 'text', 'base64'],
        default: 'auto',
        doc: 'How text in a reply is read. `auto` parses JSON maps and lists, `json` any JSON, and `text` none.',
      },
      timeout: {
        type: 'number',
        default: 30,
        doc: 'Seconds for the whole task, connecting and blocking included.',
      },
    },
  },
  open: async () => new (await import('./redis-tool')).RedisTool(),
};
