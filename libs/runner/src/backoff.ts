import { evaluateNumber, type Backoff, type Failure, type WarningScope } from '@noetl/dsl';

/** A server may ask for any wait, but is not trusted with more than this. */
const LONGEST_RETRY_AFTER = 3600;
const LONGEST_DELAY = 365 * 24 * 3600;

export function attemptLimit({ attempts }: Backoff, scope: WarningScope): number {
  return evaluateNumber('attempts', attempts, scope, 1);
}

/** Seconds to wait after `made` attempts, or undefined if no more are allowed. */
export function delayAfter(
  made: number,
  backoff: Backoff,
  error: Failure | undefined,
  scope: WarningScope,
): number | undefined {
  if (made >= attemptLimit(backoff, scope)) return undefined;
  const { delay, growth, multiplier, maxDelay, jitter } = backoff;
  const factor = {
    fixed: 1,
    linear: made,
    exponential: evaluateNumber('backoff_multiplier', multiplier, scope, 0) ** (made - 1),
  };
  const grown = evaluateNumber('delay', delay, scope, 0) * Math.min(factor[growth], Number.MAX_VALUE);
  const capped = Math.min(grown, maxDelay ? evaluateNumber('max_delay', maxDelay, scope, 0) : LONGEST_DELAY);
  const spread = jitter ? capped * (0.5 + Math.random()) : capped;
  return Math.max(spread, Math.min(error?.retry_after ?? 0, LONGEST_RETRY_AFTER));
}

export function retryReason(made: number, error: Failure | undefined): string {
  return error ? `attempt ${made} failed: ${error.message}` : `attempt ${made} is to be repeated`;
}
