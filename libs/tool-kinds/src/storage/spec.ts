import type { KindSpec } from '@noetl/runner';

/** The two storage kinds differ in little but their scheme. */
export function storageSpec(name: string, scheme: string, service: string): KindSpec {
  return {
    name,
    summary: `Uploads, downloads, lists and deletes objects in ${service}.`,
    requires: [['uri', 'source', 'destination']],
    fields: {
      operation: {
        type: 'text',
        aliases: ['action'],
        choices: ['upload', 'download', 'list', 'delete'],
        doc: 'Without it, a task downloads if `source` is an object, and otherwise uploads.',
      },
      uri: { type: 'text', doc: `The object, as \`${scheme}://bucket/name\`, or the prefix to list.` },
      source: { type: 'text', doc: 'The file to upload, or the object to download.' },
      destination: { type: 'text', doc: 'The object to upload to, or the file to download to.' },
      data: {
        type: 'any',
        doc: "A value to upload instead of a file. A sink without it uploads its step's result.",
      },
      format: {
        type: 'text',
        choices: ['json', 'jsonl', 'csv', 'yaml', 'text'],
        doc: "How `data` is written. Without it, the object's extension decides.",
      },
      content_type: { type: 'text', doc: "An upload's media type. Without it, the extension decides." },
      encoding: {
        type: 'text',
        choices: ['auto', 'json', 'text', 'base64'],
        default: 'auto',
        doc: 'How a download without a `destination` is read. `auto` parses JSON maps and lists.',
      },
      delimiter: { type: 'text', doc: 'Makes a listing stop at this text, as `/` does at folders.' },
      limit: { type: 'number', default: 10000, doc: 'The most names that a listing gives.' },
      page_token: { type: 'text', doc: 'Carries on from the `next_page_token` of an earlier listing.' },
      timeout: { type: 'number', default: 600, doc: 'Seconds for the whole task.' },
    },
  };
}
