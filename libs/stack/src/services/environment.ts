import { join } from 'node:path';
import type { ServiceName } from '../options';
import { postgresVariables } from '../postgres/connection';

/** What ties the services of one stack together. */
export interface Wiring {
  readonly stackId: string;
  readonly dataDirectory: string;
  readonly host: string;
  readonly port: number;
  readonly natsUrl: string;
  readonly postgresUrl: string;
  readonly encryptionKey: string;
}

/**
 * Never inherited. The logins reach the services in the form that the wiring has,
 * and one health port cannot serve several processes.
 */
const REPLACED =
  /^(POSTGRES_(HOST|PORT|DB|USER|PASSWORD|SSLMODE)|NOETL_(USER|PASSWORD|POSTGRES_DB|HEALTH_PORT)|NATS_(USER|PASSWORD))$/;
const ORCHESTRATORS_ONLY = /^(POSTGRES_|NOETL_ENCRYPTION_)/;

/** The environment of one process of a service; `replica` counts from 1. */
export function serviceEnvironment(
  service: ServiceName,
  replica: number,
  env: NodeJS.ProcessEnv,
  wiring: Wiring,
): NodeJS.ProcessEnv {
  const inherited = Object.entries(env).filter(
    ([name]) => !REPLACED.test(name) && (service === 'orchestrator' || !ORCHESTRATORS_ONLY.test(name)),
  );
  return {
    ...Object.fromEntries(inherited),
    NOETL_LOG_FORMAT: env['NOETL_LOG_FORMAT'] || 'text',
    NATS_URL: wiring.natsUrl,
    ...ownVariables(service, replica, wiring),
  };
}

function ownVariables(service: ServiceName, replica: number, wiring: Wiring): NodeJS.ProcessEnv {
  const name = `${service}-${wiring.stackId}-${replica}`;
  switch (service) {
    case 'api-gateway':
      return { NOETL_HOST: wiring.host, NOETL_PORT: `${wiring.port}` };
    case 'orchestrator':
      return {
        NOETL_SERVER_NAME: name,
        NOETL_ENCRYPTION_KEY: wiring.encryptionKey,
        ...postgresVariables(wiring.postgresUrl),
      };
    case 'worker':
      return { NOETL_WORKER_ID: name, NOETL_DATA_DIR: join(wiring.dataDirectory, 'workers', `${replica}`) };
  }
}
