import { randomInt } from 'node:crypto';
import { writeFile } from 'node:fs/promises';
import { startCluster, type Cluster } from '@noetl/testing';
import { Command, InvalidArgumentError } from 'commander';
import { audit } from './audit';
import { inflictAll } from './inflict';
import { LEASE_MS, planFaults, REPLICAS, type Fault } from './plan';
import { describeFaults, describeTakeovers, describeVerdict, describeWork } from './report';
import { Traffic } from './traffic';
import { installWorkload } from './workload';

/** For the runs that are under way after the last fault. */
const GRACE_MS = 90_000;

const SETTINGS = {
  NOETL_LEASE_SECONDS: `${LEASE_MS / 1000}`,
  NOETL_WORKER_NATS_ACK_WAIT_SECONDS: `${(3 * LEASE_MS) / 1000}`,
  // Workers die on purpose here, and no command is to blame.
  NOETL_MAX_WORKER_LOSSES: '1000',
};

/** A deposed owner is stopped by the check of its leases, and failing that by the event log's key. */
const REMOVE_FENCES = `
  CREATE OR REPLACE FUNCTION noetl.holds_leases(ids smallint[], epochs bigint[]) RETURNS boolean
    LANGUAGE sql AS 'SELECT true';
  ALTER TABLE noetl.event_log DROP CONSTRAINT event_log_pkey;
  CREATE INDEX ON noetl.event_log (execution_id, seq)`;

interface Options {
  readonly seed: number;
  readonly faults: number;
  readonly fencing: boolean;
  readonly verbose?: boolean;
  readonly log?: string;
}

async function chaos(options: Options): Promise<void> {
  const { seed, fencing, log } = options;
  console.log(`Seed ${seed}, fencing ${fencing ? 'on' : 'off'}`);
  const cluster = await startCluster({
    orchestrators: REPLICAS.orchestrator,
    workers: REPLICAS.worker,
    ownPostgres: true,
    env: SETTINGS,
  });
  try {
    if (!fencing) await cluster.query(REMOVE_FENCES);
    await installWorkload(cluster);
    if (!(await survives(cluster, options))) process.exitCode = 1;
  } finally {
    await cluster.stop();
    if (log) await writeFile(log, cluster.logs());
  }
}

async function survives(cluster: Cluster, { seed, faults, verbose }: Options): Promise<boolean> {
  const plan = planFaults(seed, faults);
  const startedAt = performance.now();
  const elapsed = (): string => `${((performance.now() - startedAt) / 1000).toFixed(1)} s`;
  const announce = ({ kind, target, replica, lastsMs }: Fault, number: number): void => {
    if (verbose) console.log(`${elapsed()}  #${number} ${kind} ${target} ${replica + 1} for ${lastsMs} ms`);
  };

  const traffic = new Traffic(cluster.api);
  await inflictAll(cluster, plan, announce).catch(async (error: unknown) => {
    await traffic.finish(0);
    throw error;
  });
  console.log(`${describeFaults(plan)}; over after ${elapsed()}`);
  const report = await traffic.finish(GRACE_MS);
  console.log(`${await describeWork(cluster, report.runs)}; over after ${elapsed()}`);
  console.log(describeTakeovers(cluster.logs()));

  const verdicts = await audit(cluster, report);
  console.log(verdicts.map(describeVerdict).join('\n'));
  return verdicts.every(({ breaches }) => breaches.length === 0);
}

function wholeNumber(text: string): number {
  if (/^\d+$/.test(text)) return Number(text);
  throw new InvalidArgumentError('It must be a whole number.');
}

new Command('npm run chaos --')
  .description('Break a throwaway cluster while it works, and exit with 1 if it loses or repeats anything.')
  .option('--seed <number>', 'decides the faults and their order', wholeNumber, randomInt(1_000_000))
  .option('--faults <number>', 'how many', wholeNumber, 200)
  .option('--no-fencing', 'take the fences out of the database, to see the check fail')
  .option('--verbose', 'print each fault as it begins')
  .option('--log <file>', "keep the services' logs there")
  .action(chaos)
  .parseAsync()
  .catch((error: unknown) => {
    console.error(error);
    process.exitCode = 1;
  });
