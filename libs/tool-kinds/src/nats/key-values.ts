import type { KV } from 'nats';
import type { Operation, Operations } from './operation';
import type { Session } from './session';
import { matchesWildcards } from './wildcards';

export const KEY_VALUE_OPERATIONS: Operations<'kv_'> = {
  async kv_get(session, request) {
    const place = { bucket: request.named('bucket'), key: request.named('key') };
    const entry = await (await existing(session, place.bucket))?.get(place.key);
    if (entry?.operation !== 'PUT') return { status: 'not_found', ...place, value: null };
    const { value, revision, created } = entry;
    return { ...place, value: request.decode(value), revision, created: created.toISOString() };
  },

  async kv_put(session, request) {
    const [bucket, key, payload] = [request.named('bucket'), request.named('key'), request.payload()];
    const store = await session.jetStream.views.kv(bucket, { ttl: request.ttlMs });
    return { bucket, key, revision: await store.put(key, payload) };
  },

  kv_delete: removal('delete'),
  kv_purge: removal('purge'),

  async kv_keys(session, request) {
    const bucket = request.named('bucket');
    const store = await existing(session, bucket);
    const keys: string[] = [];
    for await (const key of (await store?.keys()) ?? []) {
      if (matchesWildcards(key, request.pattern ?? '*')) keys.push(key);
    }
    return { bucket, keys: keys.sort(), count: keys.length };
  },
};

function removal(method: 'delete' | 'purge'): Operation {
  return async (session, request) => {
    const [bucket, key] = [request.named('bucket'), request.named('key')];
    await (await existing(session, bucket))?.[method](key);
    return { bucket, key };
  };
}

async function existing(session: Session, bucket: string): Promise<KV | undefined> {
  const exists = await session.hasStream(`KV_${bucket}`);
  return exists ? session.jetStream.views.kv(bucket, { bindOnly: true }) : undefined;
}
