import { tryParseJson } from '@noetl/template';
import {
  AckPolicy,
  nanos,
  RetentionPolicy,
  StorageType,
  type Consumer,
  type ConsumerMessages,
  type JetStreamManager,
  type JsMsg,
} from 'nats';
import type { Bus } from './bus';
import { commandNotice, type CommandNotice } from './contracts/work';

export interface QueueNames {
  readonly stream: string;
  readonly subject: string;
}

export interface ConsumerSettings {
  readonly name: string;
  readonly maxAckPending: number;
  readonly ackWaitSeconds: number;
  readonly fetchTimeoutSeconds: number;
  readonly fetchHeartbeatSeconds: number;
}

export interface Delivery {
  readonly notice: CommandNotice;
  done(): void;
  /** Keeps NATS from offering it to another worker. */
  stillWorking(): void;
  putBack(delayMs: number): void;
}

const MAX_AGE_MS = 3600_000;
/** Each free slot of each worker is one waiting pull. */
const MAX_WAITING_PULLS = 16_384;

/** The JetStream queue of command notices. It may lose them: Postgres knows what is outstanding. */
export class CommandQueue {
  constructor(
    private readonly bus: Bus,
    private readonly names: QueueNames,
  ) {}

  async ensureStream(): Promise<JetStreamManager> {
    const { stream, subject } = this.names;
    const manager = await (await this.bus.ready).jetstreamManager({ checkAPI: false });
    const config = {
      name: stream,
      subjects: [subject],
      retention: RetentionPolicy.Workqueue,
      storage: StorageType.File,
      max_age: nanos(MAX_AGE_MS),
    };
    await findOrCreate(
      () => manager.streams.info(stream),
      () => manager.streams.add(config),
    );
    return manager;
  }

  announce(notice: CommandNotice): void {
    this.bus.publish({ subject: this.names.subject, schema: commandNotice }, notice);
  }

  /** Creates the durable consumer, or brings one that exists to these settings. Workers may race to do so. */
  async join(settings: ConsumerSettings): Promise<QueueReader> {
    const { stream } = this.names;
    const { consumers } = await this.ensureStream();
    const wanted = {
      max_ack_pending: settings.maxAckPending,
      ack_wait: nanos(settings.ackWaitSeconds * 1000),
      max_deliver: -1,
    };
    const create = {
      ...wanted,
      durable_name: settings.name,
      ack_policy: AckPolicy.Explicit,
      max_waiting: MAX_WAITING_PULLS,
    };
    const { config } = await findOrCreate(
      () => consumers.info(stream, settings.name),
      () => consumers.add(stream, create),
    );
    if ((Object.keys(wanted) as (keyof typeof wanted)[]).some((key) => config[key] !== wanted[key])) {
      // In place: deleting the consumer would cut off the workers that are using it.
      await consumers.update(stream, settings.name, wanted);
      this.bus.log.info('reconciled the consumer', {
        consumer: settings.name,
        was: config.max_ack_pending,
        max_ack_pending: wanted.max_ack_pending,
      });
    }
    const jetstream = (await this.bus.ready).jetstream();
    return new QueueReader(await jetstream.consumers.get(stream, settings.name), settings);
  }
}

export class QueueReader {
  readonly #pulls = new Set<ConsumerMessages>();

  constructor(
    private readonly consumer: Consumer,
    private readonly settings: ConsumerSettings,
  ) {}

  /** One notice, or undefined if the wait ends without one. Rejects if the consumer is gone. */
  async next(): Promise<Delivery | undefined> {
    const { fetchTimeoutSeconds, fetchHeartbeatSeconds } = this.settings;
    const pull = await this.consumer.fetch({
      max_messages: 1,
      expires: fetchTimeoutSeconds * 1000,
      idle_heartbeat: fetchHeartbeatSeconds * 1000,
    });
    this.#pulls.add(pull);
    try {
      for await (const message of pull) return toDelivery(message);
      return undefined;
    } finally {
      this.#pulls.delete(pull);
    }
  }

  /** Ends the waits that are under way. */
  interrupt(): void {
    for (const pull of this.#pulls) pull.stop();
  }
}

function toDelivery(message: JsMsg): Delivery | undefined {
  const notice = commandNotice.safeParse(tryParseJson(message.string())).data;
  if (!notice) return void message.term();
  return {
    notice,
    done: () => message.ack(),
    stillWorking: () => message.working(),
    putBack: (delayMs) => message.nak(delayMs),
  };
}

/** If creating fails, another process has most likely just done it. */
async function findOrCreate<T>(find: () => Promise<T>, create: () => Promise<T>): Promise<T> {
  return find().catch(() =>
    create().catch((error: unknown) => find().catch(() => Promise.reject(error as Error))),
  );
}
