import { freePort, type ServiceName } from '@noetl/stack';
import { useServices } from './test/service-process';

const launch = useServices();

const FAULTS: [ServiceName, Record<string, string>][] = [
  [
    'worker',
    {
      NOETL_WORKER_MAX_INFLIGHT_COMMANDS: 'many',
      NOETL_POSTGRES_POOL_MAX_SIZE: '-3',
      NOETL_WORKER_ALLOWED_KINDS: 'http,pg',
    },
  ],
  ['orchestrator', { NOETL_ENCRYPTION_KEY: 'hunter2', NOETL_RETENTION_DAYS: 'forever' }],
  ['api-gateway', { NOETL_PORT: '70000', NOETL_LOG_LEVEL: 'loud' }],
];

it.each(FAULTS)('the %s exits with the name of each bad variable, and not its value', async (name, env) => {
  const nowhere = `${await freePort()}`;
  const service = await launch(name, { NATS_URL: `127.0.0.1:${nowhere}`, POSTGRES_PORT: nowhere, ...env });
  expect(await service.ended).toBe(2);
  for (const [variable, value] of Object.entries(env)) {
    expect(service.output()).toContain(variable);
    expect(service.output()).not.toContain(value);
  }
});
