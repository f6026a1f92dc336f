import { toText } from '@noetl/template';
import { WORKBOOK } from './builtin-kinds';
import type { Expr } from './expr';
import type { Program, Task } from './program';
import { tasksIn } from './template-uses';

/** The workbook entries that a part of the program may call, directly or through another entry. */
export function entriesCalledBy(part: unknown, { workbook }: Program): Task[] {
  const called = new Set<Task>();
  const callers = [part];
  for (const caller of callers) {
    for (const name of entryNamesIn(caller)) {
      if (name.kind !== 'literal') return [...workbook.values()];
      const entry = workbook.get(toText(name.value));
      if (!entry || called.has(entry)) continue;
      called.add(entry);
      callers.push(entry);
    }
  }
  return [...called];
}

/** The `name` of each workbook call in a part of the program. */
export function entryNamesIn(part: unknown): Expr[] {
  return tasksIn(part).flatMap(({ spec, fields }) => (spec === WORKBOOK && fields.get('name')) || []);
}
