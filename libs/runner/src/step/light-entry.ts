import { memoized, mentionsIn, type Program, type Step, type StepResult } from '@noetl/dsl';
import { stringifyJson, type Value } from '@noetl/template';
import type { CommandContext } from '../command-context';

/** A value is left out only if it is above both: the first by itself, the second times the number of items. */
const VALUE_BYTES = 64 * 1024;
const LOOP_BYTES = 8 * 1024 * 1024;

/**
 * A loop keeps an entry for every item, with each task's value in it. Bulk that only passes from one
 * task to the next is left out, or a loop that stores its data as it goes would still hold all of it.
 */
export function lightEntry(context: CommandContext, result: StepResult): StepResult {
  const { program, step, command } = context;
  if (command.work.role !== 'item' || !result.tasks) return result;
  const { index, total = index + 1 } = command.work.item;

  const lighten = (name: string, value: Value): Value => {
    const task = passingTasks(step, program).get(name);
    const bytes = task ? Buffer.byteLength(stringifyJson(value)) : 0;
    if (!task || bytes <= VALUE_BYTES || bytes * total <= LOOP_BYTES) return value;
    const reason = 'it is large, and nothing after the loop names the task';
    context.scope().warn(`the value of "${name}" is left out of the loop's results: ${reason}`, task.at);
    return { _omitted: true, _size_bytes: bytes };
  };
  const others = Object.entries(result.tasks.others).map(
    ([name, value]) => [name, lighten(name, value)] as const,
  );
  return { ...result, tasks: { ...result.tasks, others: Object.fromEntries(others) } };
}

/** The tasks of a step whose names stand nowhere else in the playbook. */
const passingTasks = memoized((step: Step, { steps, workbook }: Program) => {
  const { tasks, ...rest } = step;
  const isNamed = mentionsIn([rest, workbook, [...steps.values()].filter((other) => other !== step)]);
  return new Map(tasks.filter(({ name }) => !isNamed(name)).map((task) => [task.name, task]));
});
