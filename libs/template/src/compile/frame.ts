import { Fault, TemplateError } from '../errors';
import { itemsOf, type Operand } from '../runtime/operand';
import type { Scope } from '../scope';
import type { Expression, Pattern } from '../syntax/ast';
import type { Target, Warn } from '../types';

/** What stays the same throughout one evaluation of a template. */
export interface Run {
  readonly source: string;
  readonly scope: Scope;
  readonly target: Target;
  readonly warn: Warn | undefined;
}

/** The template's own variables at one level of nesting. */
export class Frame {
  readonly #parent: Frame | undefined;
  #variables: Map<string, Operand> | undefined;

  constructor(
    readonly run: Run,
    parent?: Frame,
  ) {
    this.#parent = parent;
  }

  child(): Frame {
    return new Frame(this.run, this);
  }

  lookup(name: string): Operand {
    if (this.#variables?.has(name)) return this.#variables.get(name);
    return this.#parent ? this.#parent.lookup(name) : this.run.scope.lookup(name);
  }

  bind(pattern: Pattern, value: Operand): void {
    if (typeof pattern === 'string') {
      (this.#variables ??= new Map()).set(pattern, value);
      return;
    }
    const items = itemsOf(value);
    if (items.length !== pattern.length)
      throw new Fault(`cannot unpack ${items.length} values into ${pattern.length} names`);
    pattern.forEach((part, index) => this.bind(part, items[index]));
  }

  /** Called when an undefined value is about to be written as nothing. */
  reportUndefined({ offset, end }: Expression): void {
    const message = `'${this.run.source.slice(offset, end)}' is undefined`;
    if (this.run.target !== 'text') throw new TemplateError(message, offset);
    this.run.warn?.(message, offset);
  }
}
