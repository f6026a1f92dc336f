import type { KindSpec } from './kind-spec';

// The kinds that belong to the language itself, and that the runner carries out without a tool.

export const NOOP: KindSpec = {
  name: 'noop',
  summary: 'Does nothing, or gives a value made of templates.',
  fields: { result: { type: 'any', doc: 'The value of the task. Without it, `{status: noop, step}`.' } },
  onlyReads: () => true,
};

export const WORKBOOK: KindSpec = {
  name: 'workbook',
  summary: "Runs an entry of the playbook's `workbook`.",
  fields: { name: { type: 'text', doc: 'The name of the entry.', aliases: ['task'] } },
  requires: [['name']],
};

export const PLAYBOOK: KindSpec = {
  name: 'playbook',
  summary: 'Runs another playbook and waits for it.',
  fields: {
    path: { type: 'text', doc: "The other playbook's `metadata.path`, or its file." },
    version: {
      type: 'text',
      doc: 'Its version in the catalog. A local run has only one.',
      default: 'latest',
    },
    payload: { type: 'map', doc: "Inputs, under the task's `args`." },
    return_step: { type: 'text', doc: 'The step whose value is returned. Without it, the last to finish.' },
    timeout: { type: 'number', doc: 'Seconds until the other run is cancelled.', default: 300 },
  },
  requires: [['path']],
};

export const BUILTIN_KINDS: readonly KindSpec[] = [NOOP, WORKBOOK, PLAYBOOK];
