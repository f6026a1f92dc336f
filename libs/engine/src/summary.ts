import { failure, valueOfStep, type ChildRequest, type Failure, type StepResult } from '@noetl/dsl';
import { isMap, ownValue, type Value } from '@noetl/template';
import type { RunState, RunStatus, StepStatus } from './state';

/** A run as commands and the API report it, hence its field names. */
export interface RunSummary {
  readonly execution_id: string;
  readonly status: RunStatus;
  readonly result: Value;
  readonly error: Failure | null;
  readonly steps: Readonly<Record<string, { readonly status: StepStatus; readonly result: Value }>>;
}

export function summarize(state: RunState): RunSummary {
  const steps = [...state.statuses].map(
    ([name, status]) => [name, { status, result: valueOf(state, name) ?? null }] as const,
  );
  return {
    execution_id: state.identity.executionId,
    status: state.status,
    result: state.status === 'COMPLETED' ? (valueOf(state, state.resultStep) ?? null) : null,
    error: state.failure ?? null,
    steps: Object.fromEntries(steps),
  };
}

/** What a run that has ended gives to the task that called it. */
export function resultForParent(
  child: RunState,
  { path, returnStep }: Pick<ChildRequest, 'path' | 'returnStep'>,
): StepResult {
  const execution_id = child.identity.executionId;
  const failed = (error: Failure): StepResult => ({ value: { execution_id }, error });
  if (child.status === 'CANCELLED')
    return failed(failure('PLAYBOOK_CANCELLED', `sub-playbook "${path}" was cancelled`));
  if (child.failure) {
    // The root cause stands for the whole chain, which keeps the error of a deep recursion short.
    const cause = child.failure.cause ?? child.failure;
    const { kind, retryable, code, status, http_status, retry_after } = cause;
    const message = `sub-playbook "${path}" failed${cause.step ? ` in step "${cause.step}"` : ''}: ${cause.message}`;
    return failed({ kind, retryable, code, status, http_status, retry_after, message, cause });
  }

  const value = valueOf(child, returnStep ?? child.resultStep);
  if (value === undefined && returnStep !== undefined) {
    return failed(
      failure('NO_RETURN_STEP', `sub-playbook "${path}" ended without running its step "${returnStep}"`),
    );
  }
  const fallbacks = { execution_id, status: 'success' };
  return {
    value: value === undefined ? fallbacks : isMap(value) ? { ...value, ...fallbacks, ...value } : value,
  };
}

function valueOf({ results }: RunState, step: string | undefined): Value | undefined {
  const result = step === undefined ? undefined : ownValue(results, step);
  return result && valueOfStep(result);
}
