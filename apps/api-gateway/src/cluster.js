import { Bucket, OwnerClient, WORKER_POOLS } from '@noetl/messaging';
import { PlaybookPaths } from './access/playbook-paths';
import { Sessions } from './access/sessions';
/** For calls that compile a playbook, or whose answer may be large. */
export const BULK_TIMEOUT_MS = 60_000;
/** All that a handler can reach. Both listeners share one. */
export class Cluster {
  bus;
  site;
  limits;
  owners;
  workerPools;
  paths;
  sessions;
  constructor(bus, site, limits) {
    this.bus = bus;
    this.site = site;
    this.limits = limits;
    this.owners = new OwnerClient(bus);
    this.workerPools = new Bucket(bus, WORKER_POOLS);
    this.paths = new PlaybookPaths(bus);
    this.sessions = new Sessions(bus, limits);
  }
}
