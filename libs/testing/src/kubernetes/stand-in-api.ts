import { randomUUID } from 'node:crypto';
import type { ServerResponse } from 'node:http';
import { statusObject, type KubernetesObject } from './objects';
import { StandInPod } from './stand-in-pod';

const ROUTE = /^\/(?:api|apis\/batch)\/v1\/namespaces\/([^/]+)\/(\w+)(?:\/([^/]+))?(\/log)?$/;
const UID_LABEL = 'batch.kubernetes.io/controller-uid';

type Answer = readonly [status: number, body: object];

/** The resources that a Job needs, with a Job controller and a garbage collector. */
export class StandInApi {
  /** Plays each new pod. By default it waits for good. */
  onPod: (pod: StandInPod) => void = () => undefined;
  /** Every object that was ever created, in order. */
  readonly created: { readonly resource: string; readonly object: KubernetesObject }[] = [];
  /** What exists now, by `namespace/resource/name`. */
  readonly objects = new Map<string, KubernetesObject>();
  readonly #podsByJobUid = new Map<string, StandInPod[]>();

  /** Gives nothing where it has written to the response itself. */
  handle(method: string, url: URL, body: unknown, response: ServerResponse): Answer | undefined {
    const [, namespace = '', resource = '', name, log] = ROUTE.exec(url.pathname) ?? [];
    if (method === 'POST') return this.#create(namespace, resource, body as KubernetesObject);
    if (resource === 'pods' && !name) return this.#listPods(url.searchParams);

    const pod = log && [...this.#podsByJobUid.values()].flat().find((each) => each.name === name);
    if (pod) return void pod.serveLog(response, url.searchParams.get('sinceTime'));
    const key = `${namespace}/${resource}/${name}`;
    const object = this.objects.get(key);
    if (!object) return [404, statusObject(404, `${resource} "${name}" not found`)];
    if (method === 'PATCH') annotate(object, body as { path: string; value: string }[]);
    if (method === 'DELETE') this.#delete(key, object, url.searchParams.has('propagationPolicy'));
    return [200, object];
  }

  #create(namespace: string, resource: string, sent: KubernetesObject): Answer {
    const key = `${namespace}/${resource}/${sent.metadata.name}`;
    if (this.objects.has(key))
      return [409, statusObject(409, `${resource} "${sent.metadata.name}" already exists`)];
    const uid = randomUUID();
    const isJob = resource === 'jobs';
    const object = {
      ...sent,
      metadata: { ...sent.metadata, namespace, uid },
      ...(isJob && { spec: { ...sent.spec, selector: { matchLabels: { [UID_LABEL]: uid } } } }),
    };
    this.objects.set(key, object);
    this.created.push({ resource, object });
    if (isJob) this.#addPod(object, uid);
    return [201, object];
  }

  #addPod(job: KubernetesObject, uid: string): void {
    const earlier = this.#podsByJobUid.get(uid) ?? [];
    const { backoffLimit = 6 } = job.spec as { backoffLimit?: number };
    const pod = new StandInPod(`${job.metadata.name}-${randomUUID().slice(0, 5)}`, earlier.length, (code) => {
      if (code !== 0 && earlier.length < backoffLimit) return this.#addPod(job, uid);
      const condition =
        code === 0 ? { type: 'Complete' } : { type: 'Failed', reason: 'BackoffLimitExceeded' };
      job.status = { conditions: [{ ...condition, status: 'True' }] };
    });
    this.#podsByJobUid.set(uid, [...earlier, pod]);
    this.onPod(pod);
  }

  /** A page may be shorter than its limit, and is in the order of names. These have one pod each. */
  #listPods(query: URLSearchParams): Answer {
    const uid = query.get('labelSelector')?.replace(`${UID_LABEL}=`, '') ?? '';
    const pods = (this.#podsByJobUid.get(uid) ?? []).toSorted((a, b) => a.name.localeCompare(b.name));
    const at = Number(query.get('continue'));
    const metadata = at + 1 < pods.length ? { continue: String(at + 1) } : {};
    return [200, { kind: 'PodList', metadata, items: pods.slice(at, at + 1) }];
  }

  /** Without a propagation policy, a Job leaves its dependents behind. */
  #delete(key: string, { metadata: { uid } }: KubernetesObject, cascades: boolean): void {
    this.objects.delete(key);
    if (!cascades) return;
    for (const [dependent, { metadata }] of this.objects) {
      if (metadata.ownerReferences?.some((owner) => owner.uid === uid)) this.objects.delete(dependent);
    }
  }
}

/** Applies a JSON Patch that adds annotations. */
function annotate(
  { metadata: { annotations = {} } }: KubernetesObject,
  patch: { path: string; value: string }[],
): void {
  for (const { path, value } of patch)
    annotations[path.replace('/metadata/annotations/', '').replace('~1', '/')] = value;
}
