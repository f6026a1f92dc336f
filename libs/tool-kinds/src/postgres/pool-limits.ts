import { ToolError, type ToolHost } from '@noetl/runner';
import { isMap, type Value } from '@noetl/template';

const LIMITS = {
  min_size: { variable: 'NOETL_POSTGRES_POOL_MIN_SIZE', fallback: 1, least: 0, whole: true },
  max_size: { variable: 'NOETL_POSTGRES_POOL_MAX_SIZE', fallback: 12, least: 1, whole: true },
  max_waiting: { variable: 'NOETL_POSTGRES_POOL_MAX_WAITING', fallback: 200, least: 0, whole: true },
  timeout: { variable: 'NOETL_POSTGRES_POOL_TIMEOUT_SECONDS', fallback: 60, least: 0.001, whole: false },
} as const;

type Limit = keyof typeof LIMITS;

export type PoolLimits = Readonly<Record<Limit, number>>;

/** The operator's limits. */
export function hostLimits(settings: ToolHost['settings']): PoolLimits {
  return eachLimit((limit) => {
    const { variable, fallback } = LIMITS[limit];
    return checked(limit, variable, settings[variable] || fallback);
  });
}

/** A task's `pool` may lower the operator's limits, and never raise them. */
export function taskLimits(host: PoolLimits, pool: Value | undefined): PoolLimits {
  if (!isMap(pool)) return host;
  return eachLimit((limit) =>
    Math.min(host[limit], checked(limit, `pool.${limit}`, pool[limit] ?? host[limit])),
  );
}

function eachLimit(read: (limit: Limit) => number): PoolLimits {
  return {
    min_size: read('min_size'),
    max_size: read('max_size'),
    max_waiting: read('max_waiting'),
    timeout: read('timeout'),
  };
}

function checked(limit: Limit, name: string, value: Value): number {
  const { least, whole } = LIMITS[limit];
  const number = typeof value === 'string' || typeof value === 'number' ? Number(value) : NaN;
  if (number >= least && (!whole || Number.isInteger(number))) return number;
  throw new ToolError(
    `${name} must be a ${whole ? 'whole number' : 'number of seconds'} of at least ${least}`,
  );
}
