import { setTimeout as sleep } from 'node:timers/promises';
import type { V1ContainerState, V1Job, V1JobCondition, V1Pod } from '@kubernetes/client-node';
import { ToolError } from '@noetl/runner';
import type { Job } from './job';
import { CONTAINER_NAME, inputsName } from './manifests';
import { PodLog } from './pod-log';

const FIRST_POLL_MS = 100;
const MAX_POLL_MS = 2000;
const MAX_LAST_READS = 5;
/** A first `ErrImagePull` is not among them, so Kubernetes has its say before the task fails. */
const IMAGE_FAULTS = ['ImagePullBackOff', 'InvalidImageName', 'ErrImageNeverPull'];

export interface Ending {
  /** Absent if the Job completed. */
  readonly failure?: V1JobCondition;
  readonly podName?: string;
  readonly container?: V1ContainerState['terminated'];
}

export interface Listener {
  output(line: string): void;
  warn(message: string): void;
}

/** Follows a Job and the logs of its pods to the end. */
export class JobWatch {
  /** Why the latest pod has not started, if it has not. */
  waitingFor?: string;
  readonly #logs = new Map<string, PodLog>();
  readonly #fullyRead = new Set<string>();

  constructor(
    private readonly job: Job,
    private readonly listener: Listener,
  ) {}

  async untilEnd(started: V1Job, signal: AbortSignal): Promise<Ending> {
    for (let delay = FIRST_POLL_MS; ; delay = Math.min(delay * 1.5, MAX_POLL_MS)) {
      const job = await this.job.read(signal);
      if (!job || job.metadata?.deletionTimestamp || job.metadata?.uid !== started.metadata?.uid)
        throw new ToolError(`The Job ${this.job.name} was deleted before it ended`, {
          code: 'K8S_JOB_DELETED',
        });
      const pods = await this.job.pods(job, signal);
      const latest = pods.at(-1);
      this.waitingFor = latest
        ? reasonToWait(latest)
        : 'Kubernetes had made no pod; see the events of the namespace';
      for (const pod of pods) await this.#follow(pod, signal);

      const verdict = job.status?.conditions?.find(
        ({ type, status }) => status === 'True' && (type === 'Complete' || type === 'Failed'),
      );
      if (verdict) {
        return {
          failure: verdict.type === 'Failed' ? verdict : undefined,
          podName: latest?.metadata?.name,
          container: latest && stateOf(latest).terminated,
        };
      }
      if (latest) checkCanStart(latest, job);
      await sleep(delay, undefined, { signal });
    }
  }

  async #follow(pod: V1Pod, signal: AbortSignal): Promise<void> {
    const name = pod.metadata?.name ?? '';
    const { running, terminated } = stateOf(pod);
    if (this.#fullyRead.has(name) || !(running ?? terminated)) return;
    const log = this.#logs.get(name) ?? new PodLog((line) => this.listener.output(line));
    this.#logs.set(name, log);

    // A log that cannot be read is no reason to fail the Job. That of a running pod resumes at the next poll.
    let fault = 'the connection kept breaking';
    const read = async (): Promise<boolean> =>
      log.read(await this.job.followLog(name, log.sinceTime, signal), terminated !== undefined);
    if (terminated) this.#fullyRead.add(name);
    try {
      for (let reads = terminated ? MAX_LAST_READS : 1; reads > 0; reads--) if (await read()) return;
    } catch (error) {
      fault = (error as Error).message;
    }
    signal.throwIfAborted();
    if (terminated) this.listener.warn(`The log of ${name} is incomplete: ${fault}`);
  }
}

function stateOf(pod: V1Pod): V1ContainerState {
  return pod.status?.containerStatuses?.find(({ name }) => name === CONTAINER_NAME)?.state ?? {};
}

function reasonToWait(pod: V1Pod): string | undefined {
  const unscheduled = pod.status?.conditions?.find(
    ({ type, status }) => type === 'PodScheduled' && status === 'False',
  );
  const cause = stateOf(pod).waiting ?? unscheduled;
  return cause && [cause.reason, cause.message].filter(Boolean).join(': ');
}

/** Kubernetes would keep trying such a pod until the timeout. */
function checkCanStart(pod: V1Pod, job: V1Job): void {
  const { reason = '', message = '' } = stateOf(pod).waiting ?? {};
  if (IMAGE_FAULTS.includes(reason))
    throw new ToolError(`The image cannot be pulled: ${reasonToWait(pod)}`, { code: 'K8S_IMAGE_PULL' });
  // The Job's own Secret comes a moment after it.
  if (reason === 'CreateContainerConfigError' && !message.includes(inputsName(job)))
    throw new ToolError(`The container cannot start: ${message}`, { code: 'K8S_CONTAINER_CONFIG' });
}
