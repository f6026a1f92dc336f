export type { Playbook, Playbooks } from './playbooks';
export { Retention, retentionSettings } from './admin/retention';
export { SqlConsole, sqlConsoleSettings } from './admin/sql-console';
export { Catalog } from './catalog/catalog';
export { Credentials } from './credentials/credentials';
export { Keyring, keyringSettings } from './credentials/keyring';
export { ExecutionQueries } from './queries/execution-queries';
export { Executions } from './executions/executions';
export { executionSettings, type ExecutionSettings } from './executions/settings';
