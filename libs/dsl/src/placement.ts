import { memoized } from './memo';
import type { Program, Step } from './program';
import { tasksIn } from './template-uses';
import { entriesCalledBy } from './workbook';

const stepKeepsFiles = memoized((step: Step, program: Program): boolean =>
  tasksIn([step, entriesCalledBy(step, program)]).some(({ spec }) => spec.keepsFiles),
);

/** Whether a step must run where the run's files are. */
export function keepsFiles(program: Program, stepName: string): boolean {
  const step = program.steps.get(stepName);
  return step !== undefined && stepKeepsFiles(step, program);
}
