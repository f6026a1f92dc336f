import {
  evaluate,
  holds,
  ownPart,
  stepView,
  type Expr,
  type PlaybookScope,
  type StepResult,
  type TaskRetry,
} from '@noetl/dsl';
import { toText } from '@noetl/template';
import { attemptLimit, delayAfter } from '../backoff';

/** Seconds until a task's `retry` wants its next attempt, or undefined if the outcome stands. */
export function retryDelay(
  retry: TaskRetry,
  result: StepResult,
  attempt: number,
  outer: PlaybookScope,
): number | undefined {
  const { backoff, stopWhen, retryWhen, onKinds, onStatuses } = retry;
  const { value, error } = result;
  const statusCode = ownPart(value, 'status_code') ?? null;
  const scope = outer.with({
    data: stepView({ value }),
    status_code: statusCode,
    error: error?.message ?? null,
    success: !error,
    attempt,
    max_attempts: attemptLimit(backoff, outer),
  });
  const lists = (expr: Expr | undefined, ...candidates: unknown[]): boolean =>
    expr !== undefined &&
    [evaluate(expr, scope)].flat().some((listed) => candidates.map(String).includes(toText(listed)));

  if (stopWhen && holds(stopWhen, scope)) return undefined;
  const isWanted =
    (retryWhen ?? onKinds ?? onStatuses)
      ? (retryWhen && holds(retryWhen, scope)) ||
        (error && lists(onKinds, error.kind, error.code)) ||
        lists(onStatuses, statusCode)
      : error !== undefined;
  return isWanted ? delayAfter(attempt, backoff, error, scope) : undefined;
}
