import { Bucket, OwnerClient, WORKER_POOLS, type Bus, type WorkerPool } from '@noetl/messaging';
import { PlaybookPaths } from './access/playbook-paths';
import { Sessions } from './access/sessions';
import type { RateLimits } from './limits/rate-limits';
import type { Site } from './site';

/** For calls that compile a playbook, or whose answer may be large. */
export const BULK_TIMEOUT_MS = 60_000;

/** All that a handler can reach. Both listeners share one. */
export class Cluster {
  readonly owners: OwnerClient;
  readonly workerPools: Bucket<WorkerPool>;
  readonly paths: PlaybookPaths;
  readonly sessions: Sessions;

  constructor(
    readonly bus: Bus,
    readonly site: Site,
    readonly limits: RateLimits,
  ) {
    this.owners = new OwnerClient(bus);
    this.workerPools = new Bucket(bus, WORKER_POOLS);
    this.paths = new PlaybookPaths(bus);
    this.sessions = new Sessions(bus, limits);
  }
}
