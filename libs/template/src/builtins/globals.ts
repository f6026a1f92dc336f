import { Fault } from '../errors';
import { fresh, reserveList, spend } from '../runtime/budget';
import { expectInteger, itemsOf, pairsOf, plain, scan, toValue, type Operand } from '../runtime/operand';
import { toKey } from '../runtime/print';
import { View } from '../scope';
import { isMap, setOwn, type ValueMap } from '../value';
import { NO_NAMED, type Named } from './signature';

const STEPS_PER_ENTRY = 8;

/** What `namespace()` makes: attributes that `set` can change from inside a loop. */
export class Namespace extends View {
  constructor(readonly attributes: Map<string, Operand>) {
    super();
  }

  get(key: string | number): Operand {
    return this.attributes.get(String(key));
  }

  plain(): ValueMap {
    return assignEntries({}, [], this.attributes);
  }

  /** Another namespace is stored as its plain value, so that none can come to hold itself. */
  set(name: string, value: Operand): void {
    this.attributes.set(name, value instanceof Namespace ? value.plain() : value);
  }
}

export const GLOBALS: Readonly<Record<string, (positional: readonly Operand[], named: Named) => Operand>> = {
  dict: (positional, named) => assignEntries(fresh({}), positional, named),
  namespace: (positional, named) => {
    const namespace = new Namespace(new Map());
    for (const [name, value] of [...pairsOf(assignEntries({}, positional)), ...named])
      namespace.set(name, value);
    return namespace;
  },
  range: (positional, named) => {
    if (positional.length < 1 || positional.length > 3 || named.size > 0) {
      throw new Fault('it takes a stop, or a start, a stop and perhaps a step');
    }
    const [start = 0, stop = 0, step = 1] = (positional.length === 1 ? [0, ...positional] : positional).map(
      expectInteger,
    );
    if (step === 0) throw new Fault('the step cannot be zero');
    if (![start, stop, step].every(Number.isSafeInteger)) throw new Fault('the bounds must be below 2**53');
    const length = Math.max(Math.ceil((stop - start) / step), 0);
    reserveList(length);
    return fresh(Array.from({ length }, (_, index) => start + index * step));
  },
};

/** The functions that every template can call. */
export const TEMPLATE_GLOBALS: ReadonlySet<string> = new Set(Object.keys(GLOBALS));

/** Writes maps or lists of pairs, then named values, into `target`, as Python's `dict` and `update` do. */
export function assignEntries(
  target: ValueMap,
  sources: readonly Operand[],
  named: Named = NO_NAMED,
): ValueMap {
  const assign = (pair: readonly Operand[]): void => {
    if (pair.length !== 2) throw new Fault('expected a map, or a list of key and value pairs');
    spend(STEPS_PER_ENTRY);
    setOwn(target, toKey(pair[0]), toValue(pair[1]));
  };
  for (const source of sources.map(plain))
    (isMap(source) ? pairsOf(source) : scan(source).map(itemsOf)).forEach(assign);
  for (const pair of named) assign(pair);
  return target;
}
