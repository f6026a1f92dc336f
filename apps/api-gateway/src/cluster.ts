import { Inject, Injectable } from '@nestjs/common';
import { Bucket, Bus, OwnerClient, WORKER_POOLS, type WorkerPool } from '@noetl/messaging';

/** For calls that compile a playbook, or whose answer may be large. */
export const BULK_TIMEOUT_MS = 60_000;

/** All that a handler can reach. */
@Injectable()
export class Cluster {
  readonly owners: OwnerClient;
  readonly workerPools: Bucket<WorkerPool>;

  constructor(@Inject(Bus) readonly bus: Bus) {
    this.owners = new OwnerClient(bus);
    this.workerPools = new Bucket(bus, WORKER_POOLS);
  }
}
