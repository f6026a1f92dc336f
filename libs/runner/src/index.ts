export { isHttpRecord, type FieldSpec, type KindSpec } from '@noetl/dsl';
export { ToolError, type ErrorKind, type ToolErrorDetails } from './tool-error';
export type { Auth, Credential, SinkData, SourceOrigin, Tool, ToolCall, ToolHost, ToolKind } from './tool';
export type { Observer } from './command-context';
export type { GatewayCallback, GatewayLink, GatewayProgress } from './gateway-link';
export { Runner, type RunnerOptions } from './runner';
export type { CredentialSource } from './secrets/credential-source';
export { Semaphore } from './semaphore';
