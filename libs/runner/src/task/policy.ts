import {
  evaluate,
  failure,
  holds,
  type Failure,
  type PlaybookScope,
  type PolicyRule,
  type StepResult,
  type Task,
} from '@noetl/dsl';
import { toText } from '@noetl/template';
import { delayAfter } from '../backoff';
import type { CommandContext } from '../command-context';
import { fetching } from '../secrets/on-demand';

/** What comes after an attempt. */
export type Move =
  | { readonly to: 'task'; readonly position: number }
  | { readonly to: 'retry'; readonly delay: number }
  | { readonly to: 'failure'; readonly error: Failure };

/** Obeys the first of a task's rules that holds. */
export async function applyPolicy(
  context: CommandContext,
  tasks: readonly Task[],
  { policy }: Task,
  result: StepResult,
  scope: () => PlaybookScope,
): Promise<Move> {
  const rule = await fetching(() => policy.find(({ when }) => holds(when, scope())));
  if (!rule) return usualMove(context, result);
  await context.assign(rule.assignments, scope());
  return fetching(() => moveOf(context, tasks, rule, result.error, scope()));
}

/** Where no rule holds, success goes on and an error fails. */
export function usualMove({ progress }: CommandContext, { error }: StepResult): Move {
  return error ? { to: 'failure', error } : { to: 'task', position: progress.pipeline.position + 1 };
}

function moveOf(
  { progress, command: { maxTasks } }: CommandContext,
  tasks: readonly Task[],
  { action, at }: PolicyRule,
  error: Failure | undefined,
  scope: PlaybookScope,
): Move {
  const { position, attempt, tasksRun } = progress.pipeline;
  switch (action.do) {
    case 'continue':
      return { to: 'task', position: position + 1 };
    case 'break':
      return { to: 'task', position: tasks.length };
    case 'jump': {
      if (tasksRun < maxTasks)
        return { to: 'task', position: tasks.findIndex(({ name }) => name === action.to) };
      const message = `the step has reached the limit of ${maxTasks} tasks (NOETL_MAX_STEPS); does this jump go round for ever?`;
      return { to: 'failure', error: failure('STEP_LIMIT', message, at) };
    }
    case 'retry': {
      const delay = delayAfter(attempt, action.backoff, error, scope);
      if (delay !== undefined) return { to: 'retry', delay };
      const message = `a rule still asks for a retry after ${attempt} attempts`;
      return { to: 'failure', error: error ?? failure('RETRY_EXHAUSTED', message, at) };
    }
    case 'fail': {
      const base = error ?? failure('RULE_FAILED', 'a rule failed the task', at);
      const message = action.message ? toText(evaluate(action.message, scope)) : base.message;
      return { to: 'failure', error: { ...base, message } };
    }
  }
}
