import type { ToolKind } from '@noetl/runner';
import { OPERATION_NAMES } from './operation';

export const natsKind: ToolKind = {
  spec: {
    name: 'nats',
    summary: 'Reads and writes the key-value and object stores of a NATS server, and publishes messages.',
    requires: [['operation']],
    fields: {
      operation: { type: 'text', choices: OPERATION_NAMES, doc: 'What to do.' },
      bucket: { type: 'text', doc: 'The key-value or object store. A put creates it if it is missing.' },
      key: { type: 'text', doc: 'The key in a key-value store.' },
      name: { type: 'text', aliases: ['object'], doc: 'The name of an object.' },
      subject: { type: 'text', doc: 'Where to publish.' },
      value: { type: 'any', doc: 'What to put or publish: text as it is, and anything else as JSON.' },
      data: { type: 'any', doc: "The same as `value`. A sink with neither sends its step's result." },
      headers: { type: 'map', doc: 'The headers of a published message.' },
      pattern: { type: 'text', doc: 'Narrows `kv_keys`: `*` is any text, and `?` one character.' },
      encoding: {
        type: 'text',
        choices: ['json', 'text', 'base64'],
        default: 'json',
        doc: '`json` parses what is read if it can, and `text` never does. `base64` reads and writes bytes.',
      },
      ttl: {
        type: 'number',
        doc: 'The seconds for which a bucket keeps each entry, if this put creates it.',
      },
      timeout: { type: 'number', default: 30, doc: 'Seconds for the whole task, connecting included.' },
    },
  },
  open: async () => new (await import('./nats-tool')).NatsTool(),
};
