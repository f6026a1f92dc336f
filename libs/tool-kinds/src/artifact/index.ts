import type { ToolKind } from '@noetl/runner';

export const artifactKind: ToolKind = {
  spec: {
    name: 'artifact',
    summary: 'Loads a large result by its reference, and reads or writes a JSON value at a URI.',
    fields: {
      action: { type: 'text', choices: ['get', 'put'], doc: 'Without it, `get`.' },
      result_ref: { type: 'any', doc: "What to get: a step's `_ref`, or the text of its `ref`." },
      uri: { type: 'text', doc: 'Where to get or put: an `s3://` or `gs://` object, or a file.' },
      data: { type: 'any', doc: "The value to put. A sink without it puts its step's result." },
    },
  },
  open: async (host) => new (await import('./artifact-tool')).ArtifactTool(host),
};
