import { LOOP_PROGRESS, RATE_WINDOWS, WORKER_POOLS } from '@noetl/messaging';

export interface Rights {
  readonly allow: readonly string[];
  readonly deny?: readonly string[];
}

export interface NatsUser {
  readonly publish: Rights;
  readonly subscribe: Rights;
}

export const USERS_FILE = 'deploy/kubernetes/nats/users.conf';

const SERVICES = ['orchestrator', 'worker', 'api-gateway', 'auth-callback', 'metrics-collector'];
const QUEUES = ['NOETL_COMMANDS', 'NOETL_COMMANDS_POOLS'];

/** Subjects under `noetl.`, with spaces between them. */
const subjects = (text: string): string[] => text.split(/\s+/).map((name) => `noetl.${name}`);
const inboxOf = (user: string): string => `_INBOX.${user}.>`;

const stream = (name: string): string[] => [`$JS.API.STREAM.INFO.${name}`, `$JS.API.STREAM.CREATE.${name}`];
const consumers = (name: string): string[] => [`$JS.API.CONSUMER.*.${name}`, `$JS.API.CONSUMER.*.${name}.>`];

function watchQueue(name: string): string[] {
  return [...stream(name), `$JS.API.CONSUMER.INFO.${name}.*`, `$JS.API.CONSUMER.LIST.${name}`];
}

function readQueue(name: string): string[] {
  const pulls = [`$JS.API.CONSUMER.DURABLE.CREATE.${name}.*`, `$JS.API.CONSUMER.MSG.NEXT.${name}.*`];
  return [...stream(name), ...consumers(name), ...pulls, `$JS.ACK.${name}.>`];
}

function bucket(name: string): string[] {
  const backing = `KV_${name}`;
  const reads = [
    `$JS.API.STREAM.MSG.GET.${backing}`,
    `$JS.API.DIRECT.GET.${backing}.>`,
    `$JS.FC.${backing}.>`,
  ];
  return [...stream(backing), ...consumers(backing), ...reads, `$KV.${name}.>`];
}

/** Any service may answer into any inbox, but read only its own. */
function service(name: string, publish: readonly string[], subscribe: readonly string[]): NatsUser {
  return {
    publish: { allow: [...publish, 'noetl.metrics.pulse', '$JS.API.INFO', '_INBOX.>'] },
    subscribe: { allow: [...subscribe, inboxOf(name)] },
  };
}

const orchestrator = service(
  'orchestrator',
  [
    ...subjects('commands commands.> partition.> partitions.> log.> work.> workers.> triggers.>'),
    ...subjects('credentials.changed executions.> auth.caller-now'),
    ...QUEUES.flatMap(watchQueue),
    ...bucket(LOOP_PROGRESS.name),
  ],
  [],
);

const notForApps = ['noetl.>', '$JS.>', '$KV.>', '$O.>', '$SYS.>', ...SERVICES.map(inboxOf)];

/** Who may do what in NATS. `npm run nats-users` writes it into the server's settings. */
export const NATS_USERS: Readonly<Record<string, NatsUser>> = {
  // A trigger may name any subject, so this one is told what it may not read.
  orchestrator: {
    ...orchestrator,
    subscribe: {
      allow: ['>'],
      deny: [
        ...subjects('auth.> callbacks.> clients.> requests.> metrics.>'),
        ...['$JS.>', '$KV.>'],
        ...SERVICES.filter((name) => name !== 'orchestrator').map(inboxOf),
      ],
    },
  },
  worker: service(
    'worker',
    [
      ...['claim', 'settle', 'report', 'output', 'heartbeat', 'surrender'].map(
        (call) => `noetl.partition.*.${call}`,
      ),
      ...subjects('catalog.source credentials.resolve keychain.> results.> callbacks.> requests.progress'),
      ...QUEUES.flatMap(readQueue),
      ...bucket(RATE_WINDOWS.name),
      ...bucket(WORKER_POOLS.name),
    ],
    subjects('work.> workers.> credentials.changed'),
  ),
  'api-gateway': service(
    'api-gateway',
    [
      ...subjects('catalog.> credentials.> database.> executions.> partition.> triggers.> metrics.>'),
      ...subjects('auth.> callbacks.> requests.> clients.>'),
      ...bucket(WORKER_POOLS.name),
    ],
    subjects('log.> clients.>'),
  ),
  'auth-callback': service(
    'auth-callback',
    [
      ...subjects('catalog.get catalog.register credentials.get credentials.save executions.> partition.>'),
      ...subjects('auth.awaited.> clients.>'),
      ...['sessions', 'requests', 'noetl_login_states', 'noetl_login_codes'].flatMap(bucket),
    ],
    subjects('auth.> callbacks.> requests.> log.>'),
  ),
  'metrics-collector': service('metrics-collector', [], subjects('metrics.>')),
  // For your own programs and `nats` tasks: plain messages on any subject but ours.
  apps: { publish: { allow: ['>'], deny: notForApps }, subscribe: { allow: ['>'], deny: notForApps } },
};

export function usersFile(): string {
  const users = Object.entries(NATS_USERS).map(([user, permissions]) => ({
    user,
    password: `$NATS_${user.toUpperCase().replaceAll('-', '_')}_PASSWORD`,
    permissions,
  }));
  // NATS reads JSON, and replaces a variable only outside quotes.
  const settings = JSON.stringify({ users }, null, 2).replace(/"(\$NATS_\w+)"/g, '$1');
  return `# Written by \`npm run nats-users\` from tools/deploy/nats-users.ts.\nauthorization: ${settings}\n`;
}
