export { commit, type Batch, type EventRow } from './commit';
export { Database, isOutage, storableText, type DatabaseSettings } from './database';
export { Histories, type StoredEvent } from './histories';
export { Leases, type Lease, type Member } from './leases';
export { migrate } from './migrate';
export type * from './tables';
export { VariableAccess } from './variable-access';
