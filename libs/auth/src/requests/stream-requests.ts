import {
  Bucket,
  isUnavailable,
  newsFor,
  OwnerClient,
  ServiceError,
  type Bus,
  type Callback,
  type CallbackFate,
  type ClientNews,
  type PendingRequest,
  type Progress,
  type RequestOf,
  type REQUESTS,
  type StreamClient,
} from '@noetl/messaging';
import { stringifyJson } from '@noetl/template';
import { randomUUID } from 'node:crypto';
import { setTimeout as sleep } from 'node:timers/promises';
import { sha256 } from '../secrets';

interface Entry extends PendingRequest {
  readonly client: StreamClient;
}

const LIFETIME_SECONDS = 1800;
/** Well within what NATS takes in one message by default. */
const MAX_RESULT_BYTES = 512 * 1024;
const BIND_WAIT_MS = 3000;
const BIND_POLL_MS = 20;
const NEWS_TIMEOUT_MS = 1000;
const UUID = /^[\da-f]{8}(?:-[\da-f]{4}){3}-[\da-f]{12}$/;
const GROUP_LENGTH = 8;

/** The runs whose results the clients of the event stream are waiting for. They are kept in NATS, for all replicas. */
export class StreamRequests {
  readonly #bucket: Bucket<Entry>;
  readonly #owners: OwnerClient;

  constructor(private readonly bus: Bus) {
    this.#bucket = new Bucket(bus, { name: 'requests', ttlSeconds: LIFETIME_SECONDS });
    this.#owners = new OwnerClient(bus);
  }

  async open({ playbook_path, ...client }: RequestOf<typeof REQUESTS.open>): Promise<string> {
    const request_id = groupOf(client) + randomUUID().slice(GROUP_LENGTH);
    await this.#bucket.put(keyOf(request_id), { request_id, execution_id: null, playbook_path, client });
    return request_id;
  }

  async bind({ request_id, execution_id }: RequestOf<typeof REQUESTS.bind>): Promise<void> {
    if (execution_id === null) return this.#bucket.delete(keyOf(request_id));
    await this.#bucket.update(keyOf(request_id), (entry) =>
      entry.execution_id === null ? { ...entry, execution_id } : undefined,
    );
  }

  async answer({ request_id, execution_id, status, data, error }: Callback): Promise<CallbackFate> {
    if (!(await this.#awaiting(request_id, execution_id))) return 'unknown';
    const result = { status, data, error };
    if (Buffer.byteLength(stringifyJson(result)) > MAX_RESULT_BYTES)
      throw new ServiceError(
        'too_large',
        `a callback may hold at most ${MAX_RESULT_BYTES} bytes; a run's result may be larger`,
      );
    const answered = await this.#bucket.update(keyOf(request_id), (entry) =>
      entry.result ? undefined : { ...entry, result },
    );
    return answered ? this.#tell(answered.client, { kind: 'changed' }) : 'unknown';
  }

  async progress(progress: Progress): Promise<CallbackFate> {
    const entry = await this.#awaiting(progress.request_id, progress.execution_id);
    return entry ? this.#tell(entry.client, { kind: 'progress', progress }) : 'unknown';
  }

  async pending(client: StreamClient): Promise<PendingRequest[]> {
    const entries = (await this.#bucket.values(groupOf(client))).filter((entry) => isOf(entry, client));
    const settled = await Promise.all(entries.map((entry) => this.#withResult(entry)));
    return settled.filter((entry) => entry !== undefined).map(({ client: _client, ...request }) => request);
  }

  async close({ request_id, ...client }: RequestOf<typeof REQUESTS.close>): Promise<void> {
    const entry = await this.#bucket.get(keyOf(request_id));
    if (entry && isOf(entry, client)) await this.#bucket.delete(keyOf(request_id));
  }

  /**
   * The request, if it has no answer yet and the sender may give one. Only a service that came through the
   * gateway's internal routes names no execution. A quick run can call before the gateway has bound it.
   */
  async #awaiting(requestId: string, sender?: string): Promise<Entry | undefined> {
    const deadline = performance.now() + BIND_WAIT_MS;
    while (performance.now() < deadline) {
      const entry = await this.#bucket.get(keyOf(requestId));
      if (!entry || entry.result) return undefined;
      if (sender === undefined || sender === entry.execution_id) return entry;
      if (entry.execution_id !== null) return undefined;
      await sleep(BIND_POLL_MS);
    }
    return undefined;
  }

  /** A run that has ended without a callback answers with its own result. */
  async #withResult(entry: Entry): Promise<Entry | undefined> {
    const { request_id, execution_id } = entry;
    if (entry.result || execution_id === null) return entry;
    try {
      if (!(await this.#owners.status(execution_id)).completed) return entry;
      const { status, result: data, error } = await this.#owners.summary(execution_id);
      const result =
        status === 'COMPLETED'
          ? { status, data }
          : { status, error: { message: error?.message ?? 'the run was cancelled' } };
      // A callback may have come since the entry was read.
      const latest = await this.#bucket.get(keyOf(request_id));
      return latest && { result, ...latest };
    } catch (error) {
      if (isUnavailable(error)) return entry;
      if (error instanceof ServiceError && error.kind === 'not_found') return undefined;
      throw error;
    }
  }

  #tell(client: StreamClient, news: ClientNews): Promise<CallbackFate> {
    return this.bus.call(newsFor(client), news, NEWS_TIMEOUT_MS).then(
      () => 'delivered',
      () => 'queued',
    );
  }
}

/** A request's id begins with this, so that one key can be found both by its id and by its client. */
function groupOf({ user_id, client_id }: StreamClient): string {
  return sha256(`${user_id}.${client_id}`).slice(0, GROUP_LENGTH);
}

function keyOf(requestId: string): string {
  return UUID.test(requestId) ? requestId.replace('-', '.') : 'malformed';
}

function isOf({ client }: Entry, { user_id, client_id }: StreamClient): boolean {
  return client.user_id === user_id && client.client_id === client_id;
}
