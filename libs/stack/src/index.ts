export { startEmbeddedNats } from './nats/embedded-nats';
export { freePort, LOOPBACK } from './ports';
export { startEmbeddedPostgres } from './postgres/embedded-postgres';
export type { EmbeddedServer } from './processes/embedded-server';
export { Supervised } from './processes/supervised';
export { unpackDebianPackages } from './programs/debian-package';
export { installedProgram } from './programs/installed';
