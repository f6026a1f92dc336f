import { isMap, type Value, type ValueMap } from '@noetl/template';
import { PlaybookError, type Position } from './diagnostic';
import type { Failure, StepResult } from './protocol';

/** A failure that no retry can mend. */
export function failure(code: string, message: string, at?: Position): Failure {
  return {
    kind: 'unknown',
    retryable: false,
    code,
    message,
    ...(at && { line: at.line, column: at.column }),
  };
}

/** Turns a fault in the playbook into a failure of its run, and throws anything else on. */
export function failureOf(error: unknown): Failure {
  if (!(error instanceof PlaybookError)) throw error;
  return { ...failure('PLAYBOOK_ERROR', error.message, error.at), kind: 'schema' };
}

export function errorObject(error: Failure): ValueMap {
  return error as unknown as ValueMap;
}

/** What `{{ step }}` gives. A failed step's name still resolves: to what value it has, marked as an error. */
export function valueOfStep({ value, error }: StepResult): Value {
  if (!error) return value;
  const kept = isMap(value) ? value : value === null ? {} : { data: value };
  return { ...kept, status: 'error', error: errorObject(error) };
}
