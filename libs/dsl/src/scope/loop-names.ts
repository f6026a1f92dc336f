import type { ValueMap } from '@noetl/template';
import type { Loop } from '../program';
import type { LoopItem } from '../protocol';
import type { Bindings } from './playbook-scope';

/** What `iter` holds before any task has written to it. */
export function iterNames({ iterator }: Loop, { value, index, total }: LoopItem): ValueMap {
  return { index, _index: index, _first: index === 0, _last: index + 1 === total, [iterator]: value };
}

export function loopNames(loop: Loop, { value, index, total }: LoopItem): Bindings {
  const length = total ?? null;
  return {
    loop_index: index,
    loop: { index, first: index === 0, last: index + 1 === total, length, element: value },
    _loop: { index, current_index: index, item: value, count: length },
    index: loop.enumerate ? index : undefined,
    batch: loop.source.kind === 'collection' && loop.source.chunk ? value : undefined,
    [loop.iterator]: value,
  };
}
