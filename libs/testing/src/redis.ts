import { freePort, LOOPBACK, Supervised, Teardown, type EmbeddedServer } from '@noetl/stack';
import { mkdtemp, rm, writeFile } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { findServerProgram } from './server-program';

export interface TestRedis extends EmbeddedServer {
  /** It comes back at the same address, with no data. */
  restart(): Promise<void>;
}

const REDIS = {
  title: 'Redis',
  path: 'usr/bin/redis-server',
  packages: ['redis-server', 'redis-tools', 'libatomic1', 'libjemalloc2', 'liblzf1'],
  formula: 'redis',
};

/** A disposable Redis server on a free loopback port, which keeps nothing on disk. */
export function startRedis({ password }: { readonly password?: string } = {}): Promise<TestRedis> {
  return Teardown.onFailure(async (teardown) => {
    const { program, env } = findServerProgram(REDIS);
    const folder = await mkdtemp(join(tmpdir(), 'noetl-redis-'));
    teardown.add(() => rm(folder, { recursive: true }));
    const port = await freePort();
    const settings = [
      `bind ${LOOPBACK}`,
      `port ${port}`,
      'save ""',
      `requirepass ${JSON.stringify(password ?? '')}`,
    ];
    await writeFile(join(folder, 'redis.conf'), settings.join('\n'));

    const server = new Supervised({
      name: 'redis',
      commandLine: [program, './redis.conf'],
      options: { cwd: folder, env },
      readyText: 'Ready to accept connections',
      stopSignal: 'SIGTERM',
      graceMs: 1000,
    });
    await server.start();
    teardown.add(() => server.stop());
    return {
      url: `redis://${password ? `:${encodeURIComponent(password)}@` : ''}${LOOPBACK}:${port}`,
      process: server,
      restart: async () => {
        await server.stop();
        await server.start();
      },
      stop: () => teardown.run(),
    };
  });
}
