import { resolve } from 'node:path';
import { settleState } from './data/settle-state';
import { Tenancy } from './data/tenancy';
import { SERVICES, type ServiceName, type StackOptions } from './options';
import { LOOPBACK } from './ports';
import type { PostgresCredential } from './postgres/databases';
import type { Oversight, Supervised } from './processes/supervised';
import { provideDemo, provideNats, providePostgres, type ServerContext } from './servers';
import { replicasOf } from './services/replicas';
import { Teardown } from './teardown';

/** Something for each service, and for each server that is embedded. */
type ByProgram<T> = Record<ServiceName, T> & Partial<Record<'postgres' | 'nats', T>>;

export interface Stack {
  readonly api_url: string;
  /** With the login, as is `nats_url`. */
  readonly postgres_url: string;
  readonly nats_url: string;
  /** Those alive at the moment of reading. */
  readonly pids: ByProgram<number[]>;
  readonly processes: ByProgram<readonly Supervised[]>;
  /** `demo_db`, for the caller to register. Absent if the database could not be created. */
  readonly demoCredential?: PostgresCredential;
  /** Workers, gateway, orchestrators, NATS, Postgres, in that order. */
  stop(): Promise<void>;
}

/** Runs a whole cluster on this machine, and resolves when all of it is ready. A failed start leaves nothing. */
export function startStack(options: StackOptions): Promise<Stack> {
  return Teardown.onFailure(async (teardown) => {
    const { env, onLog, signal } = options;
    const dataDirectory = resolve(options.dataDirectory);
    const tenancy = new Tenancy(dataDirectory);
    teardown.add(() => tenancy.release());
    await tenancy.evictOrphans(signal);

    const host = env['NOETL_HOST'] || LOOPBACK;
    const state = await settleState(dataDirectory, host, options);
    const oversight: Oversight = { onLog, signal, onSpawn: (child) => tenancy.record(child) };
    const processes: ByProgram<Supervised[]> = { 'api-gateway': [], orchestrator: [], worker: [] };
    const servers: ServerContext = {
      ...oversight,
      dataDirectory,
      env,
      state,
      adopt: (name, server) => {
        processes[name] = [server.process];
        teardown.add(() => server.stop());
      },
    };
    const postgresUrl = await providePostgres(servers);
    const natsUrl = await provideNats(servers);
    const demoCredential = options.demo === false ? undefined : await provideDemo(postgresUrl, servers);

    const { id: stackId, apiPort: port, encryptionKey } = state;
    const wiring = { stackId, dataDirectory, host, port, natsUrl, postgresUrl, encryptionKey };
    for (const service of SERVICES.toReversed()) {
      processes[service] = replicasOf(service, options, wiring, oversight);
      teardown.add(() => Promise.all(processes[service].map((replica) => replica.stop())));
    }
    const replicas = SERVICES.flatMap((service) => processes[service]);
    const announcements = await Promise.all(replicas.map((replica) => replica.start()));

    return {
      api_url: String(announcements.find((details) => 'api_url' in details)?.['api_url']),
      postgres_url: postgresUrl,
      nats_url: natsUrl,
      get pids() {
        return pidsOf(processes);
      },
      processes,
      demoCredential,
      stop: () => teardown.run(),
    };
  });
}

function pidsOf(processes: ByProgram<Supervised[]>): ByProgram<number[]> {
  const entries = Object.entries(processes).map(([name, group]) => [
    name,
    group.flatMap(({ pid }) => pid ?? []),
  ]);
  return Object.fromEntries(entries) as ByProgram<number[]>;
}
