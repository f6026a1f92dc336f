export { isHttpRecord, memoized, recentlyMemoized, type FieldSpec, type KindSpec } from '@noetl/dsl';
export { ERROR_KINDS, ToolError, type ErrorKind, type ToolErrorDetails } from './tool-error';
export type {
  Admission,
  Artifacts,
  Auth,
  Credential,
  ResultReference,
  SinkData,
  SourceOrigin,
  Tool,
  ToolCall,
  ToolHost,
  ToolKind,
} from './tool';
export type { Observer } from './command-context';
export type { GatewayCallback, GatewayLink, GatewayProgress } from './gateway-link';
export { ProxyRules } from './proxy';
export type { ResultKey, ResultStore } from './results/result-store';
export { Runner, type RunnerOptions } from './runner';
export { HOST_IDENTITY_DENIED, type CredentialSource } from './secrets/credential-source';
export type { Fetched, SharedFetches } from './secrets/fetched';
export { googleFailure, kindOfStatus, statusDetails } from './service-failures';
export type { SimulatedCall, Simulation } from './simulation';
export { unlessAborted } from './unless-aborted';
export { within } from './within';
export { Deferred } from './deferred';
export { Groups } from './groups';
export type { RateWindow, RateWindows } from './rate-limits';
export { Semaphore } from './semaphore';
export { SYSTEM_CLOCK, Timers, type Clock } from './timers';
