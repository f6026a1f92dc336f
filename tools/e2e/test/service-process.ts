import { freePort, type ServiceName } from '@noetl/stack';
import { entryOf, waitUntil } from '@noetl/testing';
import { spawn } from 'node:child_process';
import { once } from 'node:events';

export interface ServiceProcess {
  /** Its exit code. */
  readonly ended: Promise<number | null>;
  output(): string;
  /** The status of its answer. Rejects while it is not listening. */
  probe(path: '/livez' | '/readyz'): Promise<number>;
  ready(): Promise<unknown>;
  stop(): Promise<number | null>;
}

/** Starts services by themselves, with only the settings given, and ends them after each test. */
export function useServices(): (service: ServiceName, env: NodeJS.ProcessEnv) => Promise<ServiceProcess> {
  const started: ServiceProcess[] = [];
  afterEach(() => Promise.all(started.splice(0).map((service) => service.stop())));
  return async (service, env) => {
    const running = launch(service, env, await freePort());
    started.push(running);
    return running;
  };
}

function launch(service: ServiceName, env: NodeJS.ProcessEnv, healthPort: number): ServiceProcess {
  const { script, execArgv = [] } = entryOf(service);
  const child = spawn(process.execPath, [...execArgv, script], {
    env: { PATH: process.env['PATH'], NOETL_HEALTH_PORT: `${healthPort}`, NOETL_PORT: '0', ...env },
  });
  let output = '';
  for (const stream of [child.stdout, child.stderr]) stream.on('data', (chunk) => (output += chunk));
  const ended = once(child, 'close').then(([code]) => code as number | null);
  const probe: ServiceProcess['probe'] = async (path) =>
    (await fetch(`http://127.0.0.1:${healthPort}${path}`)).status;
  return {
    ended,
    probe,
    output: () => output,
    ready: () => waitUntil(async () => (await probe('/readyz')) === 200, { what: `a ready ${service}` }),
    stop: () => (child.kill(), ended),
  };
}
