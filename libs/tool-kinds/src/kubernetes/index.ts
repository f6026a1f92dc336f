import type { FieldSpec, ToolKind } from '@noetl/runner';

const CODE = { type: 'text', language: 'code' } as const;
const TIMEOUT: FieldSpec = {
  type: 'number',
  aliases: ['timeout_seconds'],
  default: 600,
  doc: 'Seconds until the Job is deleted, counting its wait for a node and an image.',
};

export const containerKind: ToolKind = {
  spec: {
    name: 'container',
    summary: 'Runs a container as a Kubernetes Job, and gives its logs and exit code.',
    fields: {
      image: { type: 'text', doc: 'The image to run.' },
      command: {
        type: 'any',
        doc: "A list that replaces the image's entry point, or text for `/bin/sh -c`.",
      },
      args: { type: 'list', doc: 'The arguments of the command.' },
      env: { type: 'any', doc: 'Variables: a map, or a list of `name` with `value` or `value_from`.' },
      code: {
        ...CODE,
        doc: 'A script, mounted as `/workspace/script`. With no `command`, `/bin/sh` runs it.',
      },
      files: { type: 'any', doc: 'Files to mount under `/workspace`, as a map of path to text.' },
      namespace: {
        type: 'text',
        doc: "By default that of the kubeconfig's context, or of the worker's pod.",
      },
      resources: { type: 'map', doc: 'The `requests` and `limits` of the container.' },
      service_account: { type: 'text', doc: 'The service account of the pod.' },
      image_pull_policy: { type: 'text', doc: '`Always`, `IfNotPresent` or `Never`.' },
      backoff_limit: { type: 'number', doc: 'How often Kubernetes replaces a failed pod. By default never.' },
      cleanup: { type: 'boolean', doc: 'With `false`, a finished Job stays until its time to live is over.' },
      ttl_seconds_after_finished: { type: 'number', doc: 'That time to live: at least 60, by default 3600.' },
      timeout: TIMEOUT,
      runtime: { type: 'map', doc: 'Any of the fields above but `code`, also in camel case. It beats them.' },
    },
    requires: [['image', 'runtime']],
    source: 'code',
  },
  async open(host) {
    const [{ JobTool }, { CONTAINER }] = await Promise.all([import('./job-tool'), import('./forms')]);
    return new JobTool(host, CONTAINER);
  },
};

export const scriptKind: ToolKind = {
  spec: {
    name: 'script',
    summary: 'Runs a Python script as a Kubernetes Job, and gives its output and exit code.',
    fields: {
      code: { ...CODE, doc: 'Python source. Its first argument is the args, as JSON.' },
      job: {
        type: 'map',
        doc: 'The settings of a [container](container.md), but for `command` and `args`; and `install_dependencies`, a list for pip.',
      },
      timeout: TIMEOUT,
    },
    requires: [['code']],
    source: 'code',
  },
  async open(host) {
    const [{ JobTool }, { SCRIPT }] = await Promise.all([import('./job-tool'), import('./forms')]);
    return new JobTool(host, SCRIPT);
  },
};
