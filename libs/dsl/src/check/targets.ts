import { WORKBOOK } from '../builtin-kinds';
import type { Diagnostics } from '../diagnostic';
import { reachable, successors, targetsOf } from '../graph';
import { didYouMean } from '../hints';
import type { Program, Step } from '../program';
import { tasksIn } from '../template-uses';
import { entriesCalledBy } from '../workbook';

/** Every name that a route, a jump or a workbook call points at must exist, and every step be reached. */
export function checkTargets(program: Program, diagnostics: Diagnostics): void {
  for (const step of program.steps.values()) {
    checkRoutes(step, program, diagnostics);
    checkJumps(step, diagnostics);
  }
  checkWorkbookCalls(program, diagnostics);

  const reached = reachable(successors(program), [program.entry, program.finalStep ?? program.entry]);
  for (const { name, at } of program.steps.values()) {
    if (!reached.has(name))
      diagnostics.warn(at, `step "${name}" is unreachable: no route from "${program.entry}" leads to it`);
  }
}

function checkRoutes(step: Step, { steps }: Program, diagnostics: Diagnostics): void {
  for (const { step: name, at } of targetsOf(step)) {
    if (steps.has(name)) continue;
    if (name === 'end') diagnostics.warn(at, 'there is no step "end", so the branch just ends here');
    else diagnostics.error(at, `there is no step "${name}"${didYouMean(name, steps.keys())}`);
  }
}

function checkJumps({ tasks }: Step, diagnostics: Diagnostics): void {
  const names = tasks.map(({ name }) => name);
  for (const { action, at } of tasks.flatMap(({ policy }) => policy)) {
    if (action.do !== 'jump' || names.includes(action.to)) continue;
    diagnostics.error(at, `this step has no task "${action.to}" to jump to${didYouMean(action.to, names)}`);
  }
}

function checkWorkbookCalls(program: Program, diagnostics: Diagnostics): void {
  const { steps, workbook } = program;
  for (const { spec, fields } of tasksIn([steps, workbook])) {
    const name = spec === WORKBOOK ? fields.get('name') : undefined;
    if (name?.kind !== 'literal' || typeof name.value !== 'string' || workbook.has(name.value)) continue;
    diagnostics.error(
      name.at,
      `the workbook has no entry "${name.value}"${didYouMean(name.value, workbook.keys())}`,
    );
  }
  for (const [name, entry] of workbook) {
    if (entriesCalledBy(entry, program).includes(entry))
      diagnostics.error(entry.at, `workbook entry "${name}" calls itself`);
  }
}
