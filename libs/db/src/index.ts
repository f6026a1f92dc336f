export { CatalogEntries, type CatalogKey, type CatalogRow } from './catalog-entries';
export { CatalogSummaries, type CatalogSummaryRow } from './catalog-summaries';
export { commit, type Batch, type EventRow } from './commit';
export {
  CredentialRows,
  type Ciphertext,
  type CredentialFilter,
  type CredentialRow,
} from './credential-rows';
export {
  Database,
  explainOutage,
  isDatabaseFailure,
  isOutage,
  storableText,
  type DatabaseSettings,
} from './database';
export { EventPages, type ShownEvent } from './event-pages';
export { EventSearch, type StepTally } from './event-search';
export { ExecutionListing, type ListedExecution } from './execution-listing';
export { Expiry } from './expiry';
export { Histories, type StoredEvent } from './histories';
export { inspectSchema } from './inspect-schema';
export { KeychainRows } from './keychain-rows';
export { Leases, type Lease, type Member } from './leases';
export { migrate, migrateWhenReachable } from './migrate';
export type { PathFilter } from './path-filter';
export { ReferencedResults } from './referenced-results';
export type * from './tables';
export { briefTransaction } from './brief-transaction';
export { RunSlots } from './run-slots';
export {
  TriggerRows,
  type Declaration,
  type ListedTrigger,
  type TriggerKey,
  type TriggerRow,
} from './trigger-rows';
export type { Actor } from './trigger-tables';
export { TriggerTicks, type PlannedTick, type ReadyTick } from './trigger-ticks';
export { VariableAccess, type Access } from './variable-access';
