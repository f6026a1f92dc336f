export type { ApiClient, ApiResponse, ExecutionResult } from './cluster/api-client';
export { startCluster, type Cluster, type ClusterOptions } from './cluster/start-cluster';
export { pythonWithJinja, type PythonInterpreter } from './jinja';
export { startNats, type TestNats } from './nats';
export { createDatabase, type TestDatabase } from './postgres/create-database';
export { startPostgres } from './postgres/start-postgres';
export type { TestServer } from './server';
export { startTestApi, type TestApi } from './test-api/start-test-api';
export { waitUntil } from './wait-until';
