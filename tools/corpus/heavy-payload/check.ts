import type { Cluster } from '@noetl/testing';
import { memoryOf } from '../../bench/usage';
import { runOn, withCluster, WORKERS } from '../cluster-executor';
import type { CorpusFile } from '../corpus';
import { judgeRun } from '../judge';
import { calleesOf } from '../prerequisites';
import { withSandbox, type Sandbox } from '../sandbox';
import { startHttpGauge } from './http-gauge';
import { installInsertGauge } from './insert-gauge';

const PLAYBOOK = /^io\/.*\/heavy_payload_pipeline_in_step\.yaml$/;
const ITEMS = 240;
const MAX_MEGABYTES = 400;
const TIME_LIMIT_MS = 600_000;
/** The defaults of NOETL_WORKER_MAX_INFLIGHT_COMMANDS and NOETL_WORKER_MAX_INFLIGHT_DB_COMMANDS. */
const PER_WORKER = { commands: 8, databaseCalls: 4 };

/** `maxInFlight` is what the playbook's own loop allows in that mode. */
const MODES = [
  { name: 'direct_stress', maxInFlight: 20 },
  { name: 'chunked_optimal', maxInFlight: 15 },
];

interface Reading {
  readonly what: string;
  readonly value: number;
  readonly limit: number;
}

/** Runs the heaviest playbook of the corpus at full size, in each mode on a new cluster. Tells if all is well. */
export async function checkHeavyPayload(
  corpus: readonly CorpusFile[],
  postgresUrl: string,
  interrupt: AbortSignal,
): Promise<boolean> {
  const file = corpus.find(({ name }) => PLAYBOOK.test(name));
  if (!file) throw new Error('The corpus has no heavy_payload_pipeline_in_step');
  const playbooks = [file, ...calleesOf(file, corpus)];

  let isWell = true;
  for (const mode of MODES) {
    console.log(mode.name);
    const signal = AbortSignal.any([interrupt, AbortSignal.timeout(TIME_LIMIT_MS)]);
    const readings = await withSandbox(postgresUrl, playbooks, (sandbox) =>
      withCluster(postgresUrl, (cluster) => measure({ file, mode, sandbox, cluster, signal })),
    );
    for (const { what, value, limit } of readings) {
      // Nothing at all would mean that the gauge is broken.
      const isWithin = value > 0 && value <= limit;
      console.log(`  ${isWithin ? '✓' : '✗'} ${what}: ${value}; at most ${limit}`);
      isWell &&= isWithin;
    }
  }
  return isWell;
}

interface Trial {
  readonly file: CorpusFile;
  readonly mode: (typeof MODES)[number];
  readonly sandbox: Sandbox;
  readonly cluster: Cluster;
  readonly signal: AbortSignal;
}

async function measure({ file, mode, sandbox, cluster, signal }: Trial): Promise<Reading[]> {
  // Taken first, so that a service that died on the way cannot be passed off as a small one.
  const { pids } = cluster;
  const peakInserts = await installInsertGauge(sandbox.database);
  const gauge = await startHttpGauge(sandbox.apiUrl);
  const payload = { execution_mode: mode.name, details_api_url: `${gauge.url}/httpbin/anything/item` };
  const startedAt = performance.now();
  const { report } = await runOn(cluster)({ ...sandbox.locate(file), payload, signal }).finally(() =>
    gauge.close(),
  );

  const problems = judgeRun(report, {
    values: { summarize: { mode: mode.name, data: { stored_rows: ITEMS, successful_http_calls: ITEMS } } },
  });
  if (problems.length > 0) throw new Error(`${file.name} ${problems.join('; ')}`);
  console.log(`  ✓ ${ITEMS} items stored in ${((performance.now() - startedAt) / 1000).toFixed(1)} s`);

  const memory = Object.entries(pids).flatMap(([service, group]) =>
    group.map((pid, index) => ({
      what: `peak MB of ${service} ${index + 1}`,
      value: Math.ceil(memoryOf(pid, 'VmHWM')),
      limit: MAX_MEGABYTES,
    })),
  );
  return [
    ...memory,
    {
      what: 'requests at once, at the API',
      value: gauge.peak(),
      limit: Math.min(mode.maxInFlight, WORKERS * PER_WORKER.commands),
    },
    {
      what: 'inserts at once, in Postgres',
      value: await peakInserts(),
      limit: WORKERS * PER_WORKER.databaseCalls,
    },
  ];
}
