import { mkdtemp, readFile, rm } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { startCluster, type ApiClient, type Cluster } from '@noetl/testing';
import { ENVIRONMENT } from './cli';
import type { Executor, RunReport } from './executor';

export const WORKERS = 2;
const ORCHESTRATORS = 2;
const POLL_MS = 50;

/** Gives `work` a cluster with default settings, whose workers see only what a local run would. */
export async function withCluster<T>(
  postgresUrl: string,
  work: (cluster: Cluster) => Promise<T>,
): Promise<T> {
  const withheld = Object.fromEntries(
    Object.keys(process.env)
      .filter((name) => !/^(NOETL|NATS)_/.test(name))
      .map((name) => [name, undefined]),
  );
  const workingDirectory = await mkdtemp(join(tmpdir(), 'noetl-corpus-'));
  try {
    const cluster = await startCluster({
      workers: WORKERS,
      orchestrators: ORCHESTRATORS,
      postgresUrl,
      workingDirectory,
      serviceEnv: { worker: { ...withheld, ...ENVIRONMENT } },
    });
    return await work(cluster).finally(() => cluster.stop());
  } finally {
    await rm(workingDirectory, { recursive: true, force: true });
  }
}

/** Executes playbooks over the HTTP API. Each run replaces the credentials of the last, so they must take turns. */
export function runOn(cluster: Cluster): Executor {
  const { api } = cluster;
  return async ({ file, callees, credentials, payload, signal }) => {
    const earlierLogs = cluster.logs().length;
    for (const credential of credentials) await api.addCredential(credential);
    for (const callee of callees) await api.register(await readFile(callee, 'utf8'));
    const { path } = await api.register(await readFile(file, 'utf8'));

    const id = await api.execute(path, payload);
    await endOf(api, id, signal);
    return { report: (await api.waitFor(id)) as RunReport, log: cluster.logs().slice(earlierLogs) };
  };
}

/** Asks for the status, which unlike the result is small however much the run has gathered. */
async function endOf(api: ApiClient, id: string, signal: AbortSignal): Promise<void> {
  while (!signal.aborted) {
    if ((await api.get(`/api/executions/${id}/status`)).body['completed']) return;
    await sleep(POLL_MS);
  }
  await api.post(`/api/executions/${id}/cancel`);
  signal.throwIfAborted();
}
