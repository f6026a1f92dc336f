import type { Cluster } from '@noetl/testing';
import { connect, type NatsConnection } from 'nats';

export async function withNats<T>(
  { natsUrl }: Cluster,
  use: (nats: NatsConnection) => Promise<T>,
): Promise<T> {
  const nats = await connect({ servers: natsUrl });
  return use(nats).finally(() => nats.close());
}
