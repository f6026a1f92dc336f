import type { ValueMap } from '@noetl/template';
import { nanos, type ObjectInfo, type ObjectStore } from 'nats';
import { buffer } from 'node:stream/consumers';
import type { Operations } from './operation';
import type { Session } from './session';

export const OBJECT_OPERATIONS: Operations<'object_'> = {
  async object_get(session, request): Promise<ValueMap> {
    const [bucket, name] = [request.named('bucket'), request.named('name')];
    const object = await (await existing(session, bucket))?.get(name);
    if (!object) return { status: 'not_found', bucket, name, data: null };
    const [bytes] = await Promise.all([buffer(object.data), object.error]);
    return { bucket, ...describe(object.info), data: request.decode(bytes) };
  },

  async object_put(session, request) {
    const [bucket, name, payload] = [request.named('bucket'), request.named('name'), request.payload()];
    const store = await session.jetStream.views.os(bucket, { ttl: nanos(request.ttlMs) });
    return { bucket, ...describe(await store.putBlob({ name }, payload)) };
  },

  async object_delete(session, request) {
    const [bucket, name] = [request.named('bucket'), request.named('name')];
    await (await existing(session, bucket))?.delete(name);
    return { bucket, name };
  },

  async object_list(session, request) {
    const bucket = request.named('bucket');
    const objects = (await (await existing(session, bucket))?.list()) ?? [];
    objects.sort((a, b) => (a.name < b.name ? -1 : 1));
    return { bucket, objects: objects.map(describe), count: objects.length };
  },

  async object_info(session, request): Promise<ValueMap> {
    const [bucket, name] = [request.named('bucket'), request.named('name')];
    const info = await (await existing(session, bucket))?.info(name);
    return info && !info.deleted ? { bucket, ...describe(info) } : { status: 'not_found', bucket, name };
  },
};

function describe({ name, size, chunks, digest, mtime }: ObjectInfo): ValueMap {
  return { name, size, chunks, digest, modified: mtime };
}

async function existing(session: Session, bucket: string): Promise<ObjectStore | undefined> {
  return (await session.hasStream(`OBJ_${bucket}`)) ? session.jetStream.views.os(bucket) : undefined;
}
