import { get, type RequestOptions } from 'node:http';
import type { TestServer } from '../server';

const IMAGE = 'postgres:18-alpine';
const PORT = 5432;
const PROBE_TIMEOUT_MS = 1000;

/** Whether the Docker engine of `DOCKER_HOST`, or else the local one, answers. */
export function dockerAnswers(
  dockerHost = process.env['DOCKER_HOST'] || 'unix:///var/run/docker.sock',
): Promise<boolean> {
  const address = engineAddress(dockerHost);
  if (!address) return Promise.resolve(false);
  return new Promise((resolve) => {
    const request = {
      ...address,
      path: '/_ping',
      agent: false,
      signal: AbortSignal.timeout(PROBE_TIMEOUT_MS),
    };
    get(request, (response) => resolve(response.resume().statusCode === 200)).on('error', () =>
      resolve(false),
    );
  });
}

function engineAddress(dockerHost: string): RequestOptions | undefined {
  if (!URL.canParse(dockerHost)) return undefined;
  const { protocol, pathname, hostname, port } = new URL(dockerHost);
  if (protocol === 'unix:') return { socketPath: pathname };
  return protocol === 'tcp:' ? { hostname, port } : undefined;
}

export async function startContainerPostgres(
  password: string,
  settings: Readonly<Record<string, string>>,
): Promise<TestServer> {
  const { GenericContainer, Wait } = await import('testcontainers');
  const container = await new GenericContainer(IMAGE)
    .withEnvironment({ POSTGRES_PASSWORD: password })
    .withCommand(['postgres', ...Object.entries(settings).map(([name, value]) => `--${name}=${value}`)])
    .withExposedPorts(PORT)
    // The image starts the server once to set it up, and then for good.
    .withWaitStrategy(Wait.forLogMessage(/ready to accept connections/, 2))
    .start();
  return {
    url: `postgresql://postgres:${password}@${container.getHost()}:${container.getMappedPort(PORT)}/postgres`,
    stop: async () => {
      await container.stop();
    },
  };
}
