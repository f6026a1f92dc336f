import { createHash, randomBytes } from 'node:crypto';
import type { V1ConfigMap, V1EnvVar, V1Job, V1ObjectMeta, V1Secret } from '@kubernetes/client-node';
import type { ToolCall } from '@noetl/runner';
import type { JobSettings } from './settings';

export const WORKSPACE = '/workspace';
export const CONTAINER_NAME = 'main';
/** Marks a Job that is kept although its outcome has been given. */
export const REPORTED = 'noetl.io/reported';
/** Names the Job's ConfigMap and Secret. It is random, as those of an earlier attempt may linger. */
const INPUTS = 'noetl.io/inputs';
/** Kubernetes must not remove a finished Job before it has been read. */
const MIN_TTL_SECONDS = 60;

/** The same for every delivery of a call, and short enough to be a label's value. */
export function jobName({ callId, step }: Pick<ToolCall, 'callId' | 'step'>): string {
  const words =
    step
      .slice(0, 30)
      .toLowerCase()
      .match(/[a-z0-9]+/g) ?? [];
  return ['noetl', ...words, createHash('sha256').update(callId).digest('hex').slice(0, 16)].join('-');
}

export function jobManifest(name: string, settings: JobSettings, executionId: string): V1Job {
  const inputs = `${name}-${randomBytes(4).toString('hex')}`;
  const labels = { 'app.kubernetes.io/managed-by': 'noetl', 'noetl.io/execution-id': executionId };
  const items = settings.files.map(({ path }, index) => ({ key: fileKey(index), path }));
  const hasFiles = items.length > 0;
  const container = {
    name: CONTAINER_NAME,
    image: settings.image,
    imagePullPolicy: settings.image_pull_policy,
    command: settings.command?.map(literal),
    args: settings.args?.map(literal),
    env: settings.env.map((variable) => envVar(variable, inputs)),
    resources: settings.resources,
    volumeMounts: hasFiles ? [{ name: 'files', mountPath: WORKSPACE }] : undefined,
  };
  return {
    apiVersion: 'batch/v1',
    kind: 'Job',
    metadata: { name, labels, annotations: { [INPUTS]: inputs } },
    spec: {
      backoffLimit: settings.backoff_limit,
      // These two end and remove the Job even if nobody is left to watch it.
      activeDeadlineSeconds: Math.ceil(settings.timeout),
      ttlSecondsAfterFinished: Math.max(settings.ttl_seconds_after_finished, MIN_TTL_SECONDS),
      template: {
        metadata: { labels },
        spec: {
          restartPolicy: 'Never',
          serviceAccountName: settings.service_account,
          containers: [container],
          volumes: hasFiles
            ? [{ name: 'files', configMap: { name: inputs, items, defaultMode: 0o555 } }]
            : undefined,
        },
      },
    },
  };
}

export function configMapManifest(job: V1Job, { files }: JobSettings): V1ConfigMap | undefined {
  if (files.length === 0) return undefined;
  const data = Object.fromEntries(files.map(({ content }, index) => [fileKey(index), content]));
  return { apiVersion: 'v1', kind: 'ConfigMap', metadata: ownedBy(job), data };
}

export function secretManifest(job: V1Job, { env }: JobSettings): V1Secret | undefined {
  const values = env.filter((variable) => !variable.value_from);
  if (values.length === 0) return undefined;
  const stringData = Object.fromEntries(values.map(({ name, value }) => [name, value]));
  return { apiVersion: 'v1', kind: 'Secret', metadata: ownedBy(job), stringData };
}

export function inputsName({ metadata }: V1Job): string {
  return metadata?.annotations?.[INPUTS] ?? '';
}

/** Kubernetes deletes what a Job owns along with it. */
function ownedBy(job: V1Job): V1ObjectMeta {
  const { name = '', uid = '', labels } = job.metadata ?? {};
  return {
    name: inputsName(job),
    labels,
    ownerReferences: [{ apiVersion: 'batch/v1', kind: 'Job', name, uid }],
  };
}

function envVar({ name, value_from: source }: JobSettings['env'][number], inputs: string): V1EnvVar {
  const secretKeyRef = source
    ? { name: source.secret_name, key: source.secret_key }
    : { name: inputs, key: name };
  return { name, valueFrom: { secretKeyRef } };
}

/** Kubernetes would expand `$(NAME)` and halve `$$`. */
function literal(word: string): string {
  return word.replaceAll('$', () => '$$');
}

function fileKey(index: number): string {
  return `file-${index}`;
}
