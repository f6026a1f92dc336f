import type { Cluster } from '@noetl/testing';
import type { Verdict } from './audit';
import type { Fault } from './plan';

const BREACHES_SHOWN = 3;
const TAKEOVER = /took up partitions.* executions=([1-9]\d*)/g;

export function describeFaults(plan: readonly Fault[]): string {
  const names = plan.map(({ kind, target }) => `${kind} ${target}`);
  const counts = [...new Set(names)]
    .sort()
    .map((name) => `${names.filter((other) => other === name).length} ${name}`);
  return `${plan.length} faults: ${counts.join(', ')}`;
}

export async function describeWork({ query }: Cluster, runs: number): Promise<string> {
  const [counts] = await query<Record<'children' | 'commands' | 'ahead' | 'inserts', string>>(`
    SELECT (SELECT count(*) FROM noetl.execution WHERE parent_execution_id IS NOT NULL) AS children,
           (SELECT count(*) FROM noetl.event_log WHERE type = 'command.issued') AS commands,
           (SELECT count(*) - count(DISTINCT (xmin::text, execution_id, body::json ->> 'id'))
            FROM noetl.event_log WHERE type LIKE 'command.%') AS ahead,
           (SELECT count(*) FROM ledger) AS inserts`);
  return `${runs} runs: ${counts?.children} sub-playbooks, ${counts?.commands} commands (${counts?.ahead} read ahead), ${counts?.inserts} inserts`;
}

/** A takeover is an orchestrator taking up partitions in which executions are running. */
export function describeTakeovers(logs: string): string {
  const rebuilt = [...logs.matchAll(TAKEOVER)].map(([, executions]) => Number(executions));
  return `${rebuilt.length} takeovers: ${rebuilt.reduce((sum, count) => sum + count, 0)} executions rebuilt`;
}

export function describeVerdict({ claim, breaches }: Verdict): string {
  if (breaches.length === 0) return `✓ ${claim}`;
  return [`✗ ${claim}: ${breaches.length} to the contrary`, ...breaches.slice(0, BREACHES_SHOWN)].join(
    '\n    ',
  );
}
