import type { ServiceName, Stack, Supervised } from '@noetl/stack';
import type { TestNats } from '../nats';
import { waitUntil } from '../wait-until';

/** What can go wrong with a cluster. A service's processes are numbered from 0. */
export class Faults {
  constructor(
    private readonly stack: Stack,
    private readonly nats: TestNats,
    private readonly ownPostgres?: Supervised,
  ) {}

  /** Resolves when the process is gone. Another takes its place soon after. */
  async kill(service: ServiceName, index = 0, signal: NodeJS.Signals = 'SIGKILL'): Promise<void> {
    const replica = this.#replica(service, index);
    const victim = await waitUntil(() => replica.pid);
    replica.signal(signal);
    await waitUntil(() => replica.pid !== victim, { what: `the end of ${service} ${index}` });
  }

  /** Kills the process, and keeps it down until `startService`. */
  crash(service: ServiceName, index = 0): Promise<void> {
    const replica = this.#replica(service, index);
    replica.signal('SIGKILL');
    return replica.stop();
  }

  freeze(service: ServiceName, index = 0): void {
    this.#replica(service, index).signal('SIGSTOP');
  }

  thaw(service: ServiceName, index = 0): void {
    this.#replica(service, index).signal('SIGCONT');
  }

  /** Drains the process, and keeps it down until `startService`. */
  stopService(service: ServiceName, index = 0): Promise<void> {
    return this.#replica(service, index).stop();
  }

  async startService(service: ServiceName, index = 0): Promise<void> {
    await this.#replica(service, index).start();
  }

  async stopPostgres(): Promise<void> {
    await this.#postgres().stop();
  }

  async startPostgres(): Promise<void> {
    await this.#postgres().start();
  }

  async restartPostgres(): Promise<void> {
    await this.stopPostgres();
    await this.startPostgres();
  }

  async stopNats({ wipe = false } = {}): Promise<void> {
    await this.nats.process.stop();
    if (wipe) await this.nats.wipe();
  }

  async startNats(): Promise<void> {
    await this.nats.process.start();
  }

  async restartNats(options?: { wipe?: boolean }): Promise<void> {
    await this.stopNats(options);
    await this.startNats();
  }

  #replica(service: ServiceName, index: number): Supervised {
    const replica = this.stack.processes[service][index];
    if (replica) return replica;
    throw new Error(`The cluster has no ${service} ${index}`);
  }

  #postgres(): Supervised {
    if (this.ownPostgres) return this.ownPostgres;
    throw new Error('Other tests share this Postgres: start the cluster with `ownPostgres: true`');
  }
}
