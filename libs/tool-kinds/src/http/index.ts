import type { KindSpec, ToolKind } from '@noetl/runner';
import { toText } from '@noetl/template';

const spec: KindSpec = {
  name: 'http',
  summary: 'Sends an HTTP request and gives the response.',
  fields: {
    url: { type: 'text', language: 'url', aliases: ['endpoint'], doc: 'An `http://` or `https://` address.' },
    method: { type: 'text', doc: 'The request method: `GET` unless given, or `POST` in a sink.' },
    headers: { type: 'map', doc: 'Request headers. One whose value is null is left out.' },
    params: { type: 'map', doc: 'Query parameters. A list repeats its key, and null is left out.' },
    body: {
      type: 'any',
      aliases: ['payload'],
      doc: 'The request body. Text is sent as it is; other values as JSON, or as the form that `Content-Type` names.',
    },
    json: { type: 'any', doc: 'A body to send as JSON. It beats `form` and `body`.' },
    form: { type: 'map', doc: 'A body to send as a form. It beats `body`.' },
    data: {
      type: 'map',
      doc: 'The query of a `GET` or `DELETE`, the body of a `POST`, `PUT` or `PATCH`, or both as `{query, body}`. It beats the other fields unless it is empty.',
    },
    timeout: {
      type: 'number',
      aliases: ['timeout_seconds'],
      default: 30,
      doc: 'Seconds for the whole exchange, from connecting to the last byte, redirects included.',
    },
    verify_ssl: {
      type: 'boolean',
      aliases: ['verify'],
      default: true,
      doc: "Whether to check the server's TLS certificate.",
    },
    once: {
      type: 'boolean',
      default: false,
      doc: 'Sends an `Idempotency-Key` header that is the same for every attempt at this request.',
    },
    follow_redirects: { type: 'boolean', default: false, doc: 'Whether to follow up to 10 redirects.' },
  },
  requires: [['url']],
  onlyReads: (written) => /^(?:GET|HEAD)$/i.test(toText(written('method') ?? 'GET')),
};

export const httpKind: ToolKind = {
  spec,
  async open(host) {
    const { HttpTool } = await import('./http-tool');
    return new HttpTool(host);
  },
};
