import { startCluster, type Cluster, type ClusterOptions, type ExecutionResult } from '@noetl/testing';
import { randomUUID } from 'node:crypto';

const START_TIMEOUT_MS = 120_000;

export interface Playbooks {
  /** Takes a list of steps, or a document without its header. Gives the path. */
  register(yaml: string, path?: string): Promise<string>;
  /** Gives the execution's id. */
  start(yaml: string, payload?: object): Promise<string>;
  run(yaml: string, payload?: object): Promise<ExecutionResult>;
  /** The end of an execution that must succeed. */
  completed(id: string): Promise<ExecutionResult>;
  complete(yaml: string, payload?: object): Promise<ExecutionResult>;
  childrenOf(id: string): Promise<string[]>;
}

/** One cluster for all the tests of a file. Its members can be read once they have begun. */
export function useCluster(options: ClusterOptions = {}): Cluster & Playbooks {
  const register: Playbooks['register'] = async (yaml, path = `tests/${randomUUID()}`) =>
    (await cluster.api.register(documentOf(yaml, path))).path;
  const start: Playbooks['start'] = async (yaml, payload) =>
    cluster.api.execute(await register(yaml), payload);
  const completed: Playbooks['completed'] = async (id) => {
    const end = await cluster.api.waitFor(id);
    expect({ status: end.status, error: end.error }).toEqual({ status: 'COMPLETED', error: null });
    return end;
  };
  const cluster = {
    register,
    start,
    completed,
    run: async (yaml, payload) => cluster.api.waitFor(await start(yaml, payload)),
    complete: async (yaml, payload) => completed(await start(yaml, payload)),
    async childrenOf(id) {
      const { body } = await cluster.api.get<{ execution_id: string }[]>(
        `/api/executions?parent_execution_id=${id}`,
      );
      return body.map(({ execution_id }) => execution_id);
    },
  } as Cluster & Playbooks;

  beforeAll(async () => {
    Object.setPrototypeOf(cluster, await startCluster(options));
  }, START_TIMEOUT_MS);
  afterAll(() => cluster.stop());
  return cluster;
}

export function documentOf(yaml: string, path: string): string {
  const indent = /^ *(?=\S)/m.exec(yaml)![0];
  const body = yaml.replace(new RegExp(`^${indent}`, 'gm'), '').trim();
  const header = `apiVersion: noetl.io/v2\nkind: Playbook\nmetadata: { path: ${path} }`;
  return `${header}\n${body.startsWith('-') ? 'workflow:\n' : ''}${body}\n`;
}
