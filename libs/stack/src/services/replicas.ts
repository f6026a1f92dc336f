import type { ServiceName, StackOptions } from '../options';
import { Supervised, type Oversight } from '../processes/supervised';
import { serviceEnvironment, type Wiring } from './environment';

const START_TIMEOUT_MS = 120_000;
const DEFAULT_DRAIN_SECONDS = 25;
/** A service ends itself a few seconds after its drain's limit. */
const AFTER_DRAIN_SECONDS = 5;

/** A service's processes, not started yet. */
export function replicasOf(
  service: ServiceName,
  options: StackOptions,
  wiring: Wiring,
  oversight: Oversight,
): Supervised[] {
  const count = {
    'api-gateway': wiring.gateways.length,
    orchestrator: options.orchestrators,
    worker: options.workers,
  }[service];
  const { script, env: overrides } = options.entryOf(service);
  return Array.from({ length: count }, (_, index) => {
    const env = { ...serviceEnvironment(service, index + 1, options.env, wiring), ...overrides };
    const drainSeconds = Number(env['NOETL_DRAIN_SECONDS']) || DEFAULT_DRAIN_SECONDS;
    return new Supervised(
      {
        name: count > 1 ? `${service} ${index + 1}` : service,
        commandLine: [process.execPath, script],
        options: { env },
        startTimeoutMs: START_TIMEOUT_MS,
        stopSignal: 'SIGTERM',
        graceMs: (drainSeconds + AFTER_DRAIN_SECONDS) * 1000,
      },
      oversight,
    );
  });
}
