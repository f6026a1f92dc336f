import { extended, mayHoldSeal, type Command, type Failure, type Outcome, type StepResult } from '@noetl/dsl';
import type { ValueMap } from '@noetl/template';
import type { Redactor } from './redactor';
import type { Vault } from './vault';

// Secrets are whole only between these two functions.

export function unsealCommand(command: Command, vault: Vault): Command {
  const { run, args, work, locals, resume } = command;
  const shared = [run.workload, run.variables, run.results, args.values];
  const isSealed = shared.some((map) => Object.values(map).some(holdsSealCached));
  return isSealed || holdsSeal([work, locals, resume]) ? vault.unseal(command) : command;
}

/** Only what came from the playbook's data is changed, so that no secret can upset the outcome's own shape. */
export function redactOutcome(outcome: Outcome, redactor: Redactor): Outcome {
  if (redactor.isEmpty) return outcome;
  const effects = {
    writes: outcome.writes?.map((write) => ({ ...write, value: redactor.seal(write.value) })),
    warnings: outcome.warnings?.map((warning) => ({ ...warning, message: redactor.mask(warning.message) })),
    records: redactor.seal(outcome.records),
  };
  if (outcome.status === 'suspended') {
    const { wait } = outcome;
    return {
      ...outcome,
      ...effects,
      checkpoint: redactor.seal(outcome.checkpoint),
      wait:
        wait.for === 'child'
          ? { ...wait, payload: redactor.seal(wait.payload) }
          : { ...wait, reason: redactor.mask(wait.reason) },
    };
  }
  const routes = outcome.routes?.map(({ step, args }) => ({
    step,
    args: { ...args, values: redactor.seal<ValueMap>(args.values) },
  }));
  return extended(outcome, { routes, result: redactResult(outcome.result, redactor), ...effects });
}

function redactResult(result: StepResult, redactor: Redactor): StepResult {
  const { value, tasks, error, large } = result;
  return extended(result, {
    value: redactor.seal(value),
    tasks: tasks && { ...tasks, others: redactor.seal(tasks.others) },
    error: error && redactFailure(error, redactor),
    large: large && { ...large, facts: { ...large.facts, _ref: redactor.seal(large.facts._ref) } },
  });
}

function redactFailure(error: Failure, redactor: Redactor): Failure {
  const { message, traceback, cause } = error;
  return {
    ...error,
    message: redactor.mask(message),
    traceback: traceback && redactor.mask(traceback),
    cause: cause && redactFailure(cause, redactor),
  };
}

// The items of a loop share the same large values, which are then searched only once.
const searched = new WeakMap<object, boolean>();

function holdsSealCached(value: unknown): boolean {
  if (typeof value !== 'object' || value === null) return holdsSeal(value);
  const found = searched.get(value) ?? holdsSeal(value);
  searched.set(value, found);
  return found;
}

function holdsSeal(value: unknown): boolean {
  if (typeof value === 'string') return mayHoldSeal(value);
  if (typeof value !== 'object' || value === null) return false;
  if (Array.isArray(value)) return value.some(holdsSeal);
  for (const key in value) if (mayHoldSeal(key) || holdsSeal((value as ValueMap)[key])) return true;
  return false;
}
