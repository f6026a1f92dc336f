// What a task's kind says of it, going by its fields as they are written.
import { entriesOf } from './args';
import type { WrittenField } from './kind-spec';
import type { Task } from './program';

export function fillsScratch(task: Task): boolean {
  return task.spec.fillsScratch?.(writtenIn(task)) ?? false;
}

export function onlyReads(task: Task): boolean {
  const { spec, sinks, storage } = task;
  return sinks.length === 0 && !storage && (spec.onlyReads?.(writtenIn(task)) ?? false);
}

function writtenIn({ fields }: Task): WrittenField {
  return (name = '', ...path) => {
    const expr = path.reduce((outer, key) => entriesOf(outer)?.get(key), fields.get(name));
    if (expr?.kind === 'template') return expr.template.source;
    return expr?.kind === 'literal' ? expr.value : undefined;
  };
}
