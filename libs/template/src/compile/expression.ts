import { lookUpBuiltin } from '../builtins/filters';
import { GLOBALS } from '../builtins/globals';
import { callHost, callMethod } from '../builtins/methods';
import { NO_NAMED, type Named } from '../builtins/signature';
import { TEXT_FILTERS } from '../builtins/text-filters';
import { Fault, locate } from '../errors';
import { member, slice } from '../runtime/access';
import { calculate, negate } from '../runtime/arithmetic';
import { fresh } from '../runtime/budget';
import { COMPARISONS } from '../runtime/compare';
import { formatPositional } from '../runtime/format-percent';
import { expectNumeric, float } from '../runtime/numbers';
import { expectText, listOf, toValue, truthy, typeName, type Operand } from '../runtime/operand';
import { toKey, toText } from '../runtime/print';
import { concatText } from '../runtime/strings';
import { HostFunction } from '../scope';
import type { Arguments, Expression, ExpressionOf, Statement } from '../syntax/ast';
import { ownValue, setOwn, type ValueMap } from '../value';
import type { Frame } from './frame';

export type Evaluate<T = Operand> = (frame: Frame) => T;

const UNARY: Readonly<Record<ExpressionOf<'unary'>['operator'], (operand: Operand) => Operand>> = {
  '-': negate,
  '+': expectNumeric,
  not: (operand) => !truthy(operand),
};

/** Turns expressions into closures. */
export class ExpressionCompiler {
  readonly #compileCapture: (body: readonly Statement[]) => Evaluate;

  constructor(compileCapture: (body: readonly Statement[]) => Evaluate) {
    this.#compileCapture = compileCapture;
  }

  value(node: Expression): Evaluate {
    return this.#compile(node, (operand) => this.value(operand));
  }

  /**
   * An expression whose value is written out. Undefined is reported even where `~` or a text
   * filter would hide it, since `rm -r /data/{{ missing | lower }}` is as wrong as without the filter.
   */
  written(node: Expression): Evaluate {
    const evaluate = this.#compile(node, (operand) => this.written(operand));
    if (node.kind === 'conditional') return evaluate;
    return (frame) => {
      const value = evaluate(frame);
      if (value === undefined) frame.reportUndefined(node);
      return value;
    };
  }

  /** `printed` compiles those operands whose text becomes the text of the result. */
  #compile(node: Expression, printed: (operand: Expression) => Evaluate): Evaluate {
    switch (node.kind) {
      case 'constant':
      case 'float': {
        const value = node.kind === 'float' ? float(node.value) : node.value;
        return () => value;
      }
      case 'name':
        return (frame) => frame.lookup(node.name);
      case 'list': {
        const items = this.#values(node.items);
        return (frame) => listOf(items(frame));
      }
      case 'map':
        return located(node.offset, this.#map(node));
      case 'member': {
        const subject = this.value(node.subject);
        const key = this.value(node.key);
        return (frame) => member(subject(frame), key(frame));
      }
      case 'slice': {
        const subject = this.value(node.subject);
        const bounds = node.bounds.map((bound) => bound && this.value(bound));
        return located(node.offset, (frame) =>
          slice(
            subject(frame),
            bounds.map((bound) => bound?.(frame)),
          ),
        );
      }
      case 'call':
        return located(node.offset, this.#call(node), `${node.name}()`);
      case 'method': {
        const subject = this.value(node.subject);
        const [positional, named] = this.#arguments(node);
        const call: Evaluate = (frame) =>
          callMethod(subject(frame), node.name, positional(frame), named(frame));
        return located(node.offset, call, `${node.name}()`);
      }
      case 'filter':
      case 'test': {
        const prints = node.kind === 'filter' && Object.hasOwn(TEXT_FILTERS, node.name);
        const subject = prints ? printed(node.subject) : this.value(node.subject);
        const builtin = lookUpBuiltin(node.kind, node.name);
        const [positional, named] = this.#arguments(node);
        return located(
          node.nameOffset,
          (frame) => builtin(subject(frame), positional(frame), named(frame)),
          node.name,
        );
      }
      case 'unary': {
        const subject = this.value(node.subject);
        const apply = UNARY[node.operator];
        return located(node.offset, (frame) => apply(subject(frame)));
      }
      case 'arithmetic':
        return located(node.offset, this.#arithmetic(node));
      case 'logical': {
        const left = this.value(node.left);
        const right = this.value(node.right);
        const decisive = node.operator === 'or';
        return (frame) => {
          const value = left(frame);
          return truthy(value) === decisive ? value : right(frame);
        };
      }
      case 'concat': {
        const items = node.items.map(printed);
        return (frame) => items.reduce((text, item) => concatText(text, toText(item(frame))), '');
      }
      case 'compare':
        return located(node.offset, this.#compare(node));
      case 'conditional': {
        const condition = this.value(node.condition);
        const then = printed(node.then);
        const otherwise = node.otherwise && printed(node.otherwise);
        return (frame) => (truthy(condition(frame)) ? then(frame) : otherwise?.(frame));
      }
      case 'capture':
        return this.#compileCapture(node.body);
    }
  }

  #values(nodes: readonly Expression[]): Evaluate<Operand[]> {
    const items = nodes.map((node) => this.value(node));
    return (frame) => items.map((item) => item(frame));
  }

  #arguments({ positional, named }: Arguments): [Evaluate<Operand[]>, Evaluate<Named>] {
    const pairs = named.map(([name, node]) => [name, this.value(node)] as const);
    return [
      this.#values(positional),
      pairs.length === 0
        ? () => NO_NAMED
        : (frame) => new Map(pairs.map(([name, value]) => [name, value(frame)])),
    ];
  }

  #map(node: ExpressionOf<'map'>): Evaluate {
    const entries = node.entries.map(([key, value]) => [this.value(key), this.value(value)] as const);
    return (frame) => {
      const map: ValueMap = fresh({});
      for (const [key, value] of entries) setOwn(map, toKey(key(frame)), toValue(value(frame)));
      return map;
    };
  }

  #call(node: ExpressionOf<'call'>): Evaluate {
    const [positional, named] = this.#arguments(node);
    const global = ownValue(GLOBALS, node.name);
    if (global) return (frame) => global(positional(frame), named(frame));
    return (frame) => {
      const callee = frame.lookup(node.name);
      if (!(callee instanceof HostFunction))
        throw new Fault(`'${node.name}' is ${typeName(callee)}, not a function`);
      return callHost(callee, positional(frame), named(frame));
    };
  }

  #arithmetic({ operator, left: leftNode, right: rightNode }: ExpressionOf<'arithmetic'>): Evaluate {
    const left = this.value(leftNode);
    if (operator === '%' && rightNode.kind === 'list' && rightNode.tuple) {
      // Only here does a tuple differ from a list: each of its items fills a place of the format.
      const items = this.#values(rightNode.items);
      return (frame) => formatPositional(expectText(left(frame)), items(frame));
    }
    const right = this.value(rightNode);
    return (frame) => calculate(operator, left(frame), right(frame));
  }

  #compare(node: ExpressionOf<'compare'>): Evaluate {
    const subject = this.value(node.subject);
    const links = node.comparisons.map(
      ({ operator, operand }) => [COMPARISONS[operator], this.value(operand)] as const,
    );
    return (frame) => {
      let left = subject(frame);
      for (const [holds, operand] of links) {
        const right = operand(frame);
        if (!holds(left, right)) return false;
        left = right;
      }
      return true;
    };
  }
}

function located(offset: number, evaluate: Evaluate, subject?: string): Evaluate {
  return (frame) => {
    try {
      return evaluate(frame);
    } catch (error) {
      throw locate(error, offset, subject);
    }
  };
}
