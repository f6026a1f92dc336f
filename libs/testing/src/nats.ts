import { startEmbeddedNats, type EmbeddedServer } from '@noetl/stack';
import { mkdtemp, rm } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';

export interface TestNats extends EmbeddedServer {
  /** Deletes every stream and bucket. For use while its process is stopped. */
  wipe(): Promise<void>;
}

/** A disposable NATS server with JetStream, on a free loopback port and without a login. */
export async function startNats(): Promise<TestNats> {
  const directory = await mkdtemp(join(tmpdir(), 'noetl-nats-'));
  const remove = (folder: string): Promise<void> => rm(folder, { recursive: true, force: true });
  try {
    const server = await startEmbeddedNats({ directory });
    return {
      ...server,
      wipe: () => remove(join(directory, 'jetstream')),
      stop: () => server.stop().then(() => remove(directory)),
    };
  } catch (error) {
    await remove(directory);
    throw error;
  }
}
