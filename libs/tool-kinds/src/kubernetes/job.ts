import type { IncomingMessage } from 'node:http';
import { setTimeout as sleep } from 'node:timers/promises';
import type { V1Job, V1Pod } from '@kubernetes/client-node';
import type { Connection } from './connection';
import { ignoring } from './errors';
import { configMapManifest, CONTAINER_NAME, jobManifest, REPORTED, secretManifest } from './manifests';
import type { JobSettings } from './settings';

const PAGE_SIZE = 100;
const DELETION_POLL_MS = 250;

/** The Job of one name, in the API server. */
export class Job {
  constructor(
    private readonly connection: Connection,
    readonly namespace: string,
    readonly name: string,
  ) {}

  /** Creates the Job, or takes up the one that an earlier delivery of the call has left. */
  async start(settings: JobSettings, executionId: string, signal: AbortSignal): Promise<V1Job> {
    const job = await this.#createOrFind(jobManifest(this.name, settings, executionId), signal);
    // These follow the Job so that it can own them. Its pod waits until they exist.
    const { namespace, connection } = this;
    const configMap = configMapManifest(job, settings);
    const secret = secretManifest(job, settings);
    if (configMap) {
      await connection
        .request(
          'create a ConfigMap',
          ({ core }) => core.createNamespacedConfigMap({ namespace, body: configMap }),
          signal,
        )
        .catch(ignoring(409));
    }
    if (secret) {
      await connection
        .request(
          'create a Secret',
          ({ core }) => core.createNamespacedSecret({ namespace, body: secret }),
          signal,
        )
        .catch(ignoring(409));
    }
    return job;
  }

  read(signal: AbortSignal): Promise<V1Job | undefined> {
    const { namespace, name } = this;
    return this.connection
      .request('read the Job', ({ batch }) => batch.readNamespacedJob({ namespace, name }), signal)
      .catch(ignoring(404));
  }

  /** Oldest first. The Job's selector holds its uid, which leaves out the pods of an earlier attempt. */
  async pods(job: V1Job, signal: AbortSignal): Promise<V1Pod[]> {
    const labels = Object.entries(job.spec?.selector?.matchLabels ?? {});
    const labelSelector = labels.map(([key, value]) => `${key}=${value}`).join(',');
    const query = { namespace: this.namespace, labelSelector, limit: PAGE_SIZE };
    const pods: V1Pod[] = [];
    let next: string | undefined;
    do {
      const page = await this.connection.request(
        "list the Job's pods",
        ({ core }) => core.listNamespacedPod({ ...query, _continue: next }),
        signal,
      );
      pods.push(...page.items);
      next = page.metadata?._continue;
    } while (next);
    return pods.sort((a, b) => Number(a.metadata?.creationTimestamp) - Number(b.metadata?.creationTimestamp));
  }

  /** Each line starts with its time. */
  followLog(pod: string, sinceTime: string | undefined, signal: AbortSignal): Promise<IncomingMessage> {
    const query = new URLSearchParams({ container: CONTAINER_NAME, follow: 'true', timestamps: 'true' });
    if (sinceTime) query.set('sinceTime', sinceTime);
    const path = `/api/v1/namespaces/${this.namespace}/pods/${pod}/log?${query.toString()}`;
    return this.connection.stream("read the pod's log", path, signal);
  }

  /** In the foreground, the name stays taken until the pods are gone, so no retry runs beside them. */
  async delete(): Promise<void> {
    const target = { namespace: this.namespace, name: this.name, propagationPolicy: 'Foreground' };
    await this.connection
      .request('delete the Job', ({ batch }) => batch.deleteNamespacedJob(target))
      .catch(ignoring(404));
  }

  /** Tells a retry that this Job is spent. */
  async markReported(): Promise<void> {
    const body = [{ op: 'add', path: `/metadata/annotations/${REPORTED.replace('/', '~1')}`, value: 'true' }];
    const { namespace, name } = this;
    await this.connection.request('mark the Job', ({ batch }) =>
      batch.patchNamespacedJob({ namespace, name, body }),
    );
  }

  async #createOrFind(body: V1Job, signal: AbortSignal): Promise<V1Job> {
    const { namespace } = this;
    for (;;) {
      const created = await this.connection
        .request('create the Job', ({ batch }) => batch.createNamespacedJob({ namespace, body }), signal)
        .catch(ignoring(409));
      const job = created ?? (await this.read(signal));
      if (!job || job.metadata?.deletionTimestamp) await sleep(DELETION_POLL_MS, undefined, { signal });
      else if (job.metadata?.annotations?.[REPORTED]) await this.delete();
      else return job;
    }
  }
}
