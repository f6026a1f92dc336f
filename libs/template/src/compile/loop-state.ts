import { Fault } from '../errors';
import { toValue, type Operand } from '../runtime/operand';
import { HostFunction, View } from '../scope';
import { ownValue, type ValueMap } from '../value';

/** The `loop` variable of one pass through a `{% for %}`. */
export class LoopState extends View {
  readonly #items: readonly Operand[];
  readonly #index: number;

  constructor(items: readonly Operand[], index: number) {
    super();
    this.#items = items;
    this.#index = index;
  }

  get(key: string | number): Operand {
    if (key === 'previtem') return this.#items[this.#index - 1];
    if (key === 'nextitem') return this.#items[this.#index + 1];
    if (key !== 'cycle') return ownValue(this.plain(), String(key));
    return new HostFunction((choices) => {
      if (choices.length === 0) throw new Fault('it needs values to cycle through');
      return toValue(choices[this.#index % choices.length]);
    });
  }

  plain(): ValueMap {
    const index = this.#index;
    const { length } = this.#items;
    return {
      index: index + 1,
      index0: index,
      revindex: length - index,
      revindex0: length - index - 1,
      first: index === 0,
      last: index === length - 1,
      length,
    };
  }
}
