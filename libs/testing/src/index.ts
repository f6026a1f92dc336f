export { pythonWithJinja, type PythonInterpreter } from './jinja';
export { createDatabase, type TestDatabase } from './postgres/create-database';
export {
  startEmbeddedPostgres,
  type EmbeddedOptions,
  type PostgresServer,
} from './postgres/embedded-postgres';
export { startPostgres } from './postgres/start-postgres';
export { startTestApi, type TestApi } from './test-api/start-test-api';
