import type { Cluster } from '@noetl/testing';
import { connect } from 'nats';
import { assertAllCompleted, RACE_CAPS, Track } from '../race/track';
import { BURST_RUNS, BURST_STEPS, ETL_ITEMS } from '../race/workloads';
import type { Figure, Suite } from '../suite';
import { cpuTime } from '../usage';

const ROUNDS = 4;

type Meter = readonly [name: string, unit: string, read: () => Promise<number>];

/** What one step or item costs each part of a busy cluster. It has no targets. */
export const cost: Suite = { name: 'cost', measure: () => Track.use(measureOn) };

async function measureOn(track: Track): Promise<Figure[]> {
  const cluster = await track.cluster(RACE_CAPS);
  const runs = await track.runs(cluster);
  const loads: [string, number, () => Promise<void>][] = [
    ['an item of a loop', ETL_ITEMS, () => runs.complete('fetch', { size: ETL_ITEMS })],
    ['an item of etl', ETL_ITEMS, () => runs.complete('etl', { size: ETL_ITEMS })],
    ['an item of sink', ETL_ITEMS, () => runs.complete('sink', { size: ETL_ITEMS })],
    ['a step of a short run', BURST_RUNS * BURST_STEPS, () => runs.complete('burst', {}, BURST_RUNS)],
  ];
  const meters = metersOf(track, cluster);
  const readAll = (): Promise<number[]> => Promise.all(meters.map(([, , read]) => read()));

  const costs: Figure[] = [];
  for (const [step, count, load] of loads) {
    // The round that warms up also counts the messages, as listening to them all has a cost of its own.
    costs.push({ name: `${step}: NATS`, count: (await messagesOf(cluster, load)) / count, unit: 'messages' });
    const before = await readAll();
    for (let round = 0; round < ROUNDS; round += 1) await load();
    const after = await readAll();
    meters.forEach(([name, unit], index) => {
      const used = (after[index] ?? NaN) - (before[index] ?? NaN);
      costs.push({ name: `${step}: ${name}`, count: used / (ROUNDS * count), unit });
    });
  }
  await assertAllCompleted(cluster);
  return costs;
}

function metersOf(track: Track, cluster: Cluster): Meter[] {
  const cpu = (name: string, pid = 0): Meter => [
    name,
    'µs of CPU',
    () => Promise.resolve(1000 * cpuTime(pid)),
  ];
  const sql = (name: string, unit: string, expression: string): Meter => [
    name,
    unit,
    async () => Number((await cluster.query<{ value: string }>(`SELECT ${expression} AS value`))[0]?.value),
  ];
  return [
    ...(['api-gateway', 'orchestrator', 'worker'] as const).map((name) => cpu(name, cluster.pids[name]?.[0])),
    cpu('NATS', cluster.natsPid),
    cpu('Postgres', track.postgres.process.pid),
    sql('WAL', 'bytes', "pg_current_wal_insert_lsn() - '0/0'"),
    sql('tables and indexes', 'bytes', 'pg_database_size(current_database())'),
    sql('the log', 'rows', '(SELECT count(*) FROM noetl.event_log)'),
    sql('Postgres', 'commits', 'pg_snapshot_xmax(pg_current_snapshot())::text'),
  ];
}

async function messagesOf({ natsUrl }: Cluster, load: () => Promise<void>): Promise<number> {
  const nats = await connect({ servers: natsUrl });
  const all = nats.subscribe('>', { callback: () => undefined });
  await nats.flush();
  await load();
  await nats.drain();
  return all.getReceived();
}
