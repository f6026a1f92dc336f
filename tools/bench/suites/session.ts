import { Agent, get } from 'node:http';
import { readFile } from 'node:fs/promises';
import { join } from 'node:path';
import { startCluster, type Cluster } from '@noetl/testing';
import { medians } from '../rounds';
import type { Suite, Target, Trial } from '../suite';

const ROUNDS = 41;
const BURST = 200;
const CONNECTIONS = 50;

export const session: Suite = {
  name: 'session',
  async measure() {
    const env = { GATEWAY_REQUESTS_PER_MINUTE: '1000000' };
    const cluster = await startCluster({ auth: {}, ownPostgres: true, env });
    return measureOn(cluster).finally(() => cluster.stop());
  },
};

async function measureOn(cluster: Cluster): Promise<Target[]> {
  const { api, url, gatewayUrl } = cluster;
  const { path } = await api.register(await readFile(join(__dirname, '../playbooks/noop.yaml'), 'utf8'));
  const { execution_id } = await api.waitFor(await api.execute(path));
  const token = await signIn(cluster);

  const targets: Target[] = [];
  // The health check does no work, so the session's cost has nothing to hide behind.
  for (const [name, route] of [
    ['a health check', 'health'],
    ["an execution's status", `executions/${execution_id}/status`],
  ]) {
    const { open, guarded } = await medians(ROUNDS, {
      open: burst(`${url}/api/${route}`),
      guarded: burst(`${gatewayUrl}/noetl/${route}`, { authorization: `Bearer ${token}` }),
    });
    targets.push({
      measured: { name: `${name} with a session`, milliseconds: guarded / BURST },
      baseline: { name: 'the same on the open listener', milliseconds: open / BURST },
      maxRatio: 1.5,
    });
  }
  return targets;
}

async function signIn({ api }: Cluster): Promise<string> {
  const { body } = await api.post<{ url: string }>('/api/auth/local-link');
  const { headers } = await fetch(body.url, { redirect: 'manual' });
  return /session_token=([^;]*)/.exec(headers.get('set-cookie') ?? '')?.[1] ?? '';
}

/**
 * Many requests at once, as a single one would mostly time the scheduler.
 * It does without `fetch`, whose own cost would flatter the ratio.
 */
function burst(url: string, headers?: Record<string, string>): Trial {
  const agent = new Agent({ keepAlive: true, maxSockets: CONNECTIONS });
  const request = (): Promise<void> =>
    new Promise((resolve, reject) => {
      get(url, { agent, headers }, (response) => {
        if (response.statusCode === 200) response.resume().on('end', resolve);
        else reject(new Error(`${url} answered ${response.statusCode}`));
      }).on('error', reject);
    });
  return async () => void (await Promise.all(Array.from({ length: BURST }, request)));
}
