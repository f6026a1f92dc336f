import { WORKBOOK } from './builtin-kinds';
import type { Program, Task } from './program';
import { tasksIn } from './template-uses';

/** The workbook entries that a part of the program may call, directly or through another entry. */
export function entriesCalledBy(part: unknown, { workbook }: Program): Task[] {
  const called = new Set<Task>();
  const follow = (caller: unknown): void => {
    for (const task of tasksIn(caller).filter(({ spec }) => spec === WORKBOOK)) {
      const name = task.fields.get('name');
      for (const [key, entry] of workbook) {
        if (called.has(entry) || (name?.kind === 'literal' && name.value !== key)) continue;
        called.add(entry);
        follow(entry);
      }
    }
  };
  follow(part);
  return [...called];
}
