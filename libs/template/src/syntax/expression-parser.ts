import { TemplateSyntaxError } from '../errors';
import { beyondLimit, LIMITS } from '../limits';
import { exactInteger } from '../value';
import {
  constantText,
  type Application,
  type Arguments,
  type ArithmeticOperator,
  type Comparison,
  type ComparisonOperator,
  type Expression,
  type ExpressionShape,
} from './ast';
import type { TokenStream } from './token-stream';

export const CONSTANTS: ReadonlyMap<string, boolean | null> = new Map([
  ['true', true],
  ['True', true],
  ['false', false],
  ['False', false],
  ['none', null],
  ['None', null],
  ['null', null],
]);
const KEYWORDS = ['and', 'or', 'not', 'in', 'is', 'if', 'else'];
const NO_ARGUMENTS: Arguments = { positional: [], named: [] };

/** Recursive descent with Jinja2's precedence, from the loosest rule to the tightest. */
export class ExpressionParser {
  readonly #tokens: TokenStream;

  constructor(tokens: TokenStream) {
    this.#tokens = tokens;
  }

  /** An expression, or several that commas make into a tuple. */
  tuple(item = (): Expression => this.expression()): Expression {
    const first = item();
    if (!this.#tokens.sees(',')) return first;
    const items = [first];
    while (this.#tokens.accept(',') && this.#seesExpression()) items.push(item());
    return this.#node(first.offset, { kind: 'list', items, tuple: true });
  }

  expression(): Expression {
    return this.#tokens.nested(() => {
      const { offset } = this.#tokens.peek();
      let then = this.disjunction();
      while (this.#tokens.accept('if')) {
        const condition = this.disjunction();
        const otherwise = this.#tokens.accept('else') ? this.expression() : undefined;
        then = this.#node(offset, { kind: 'conditional', condition, then, otherwise });
      }
      return then;
    });
  }

  /** An expression that stops at an `if`, which then belongs to the statement around it. */
  disjunction(): Expression {
    return this.#logical('or', () => this.#logical('and', () => this.#negation()));
  }

  filter(): Application {
    const nameOffset = this.#tokens.peek().offset;
    const name = this.#tokens.expectName("a filter's name");
    return { name, nameOffset, ...(this.#tokens.accept('(') ? this.#arguments() : NO_ARGUMENTS) };
  }

  #logical(operator: 'and' | 'or', operand: () => Expression): Expression {
    const { offset } = this.#tokens.peek();
    let left = operand();
    while (this.#tokens.accept(operator)) {
      left = this.#node(offset, { kind: 'logical', operator, left, right: operand() });
    }
    return left;
  }

  #negation(): Expression {
    const { offset } = this.#tokens.peek();
    if (!this.#tokens.accept('not')) return this.#comparison();
    const subject = this.#tokens.nested(() => this.#negation());
    return this.#node(offset, { kind: 'unary', operator: 'not', subject });
  }

  #comparison(): Expression {
    const { offset } = this.#tokens.peek();
    const sum = (): Expression => this.#arithmetic(['+', '-'], () => this.#concatenation());
    const subject = sum();
    const comparisons: Comparison[] = [];
    for (let operator; (operator = this.#comparisonOperator());)
      comparisons.push({ operator, operand: sum() });
    return comparisons.length > 0 ? this.#node(offset, { kind: 'compare', subject, comparisons }) : subject;
  }

  #comparisonOperator(): ComparisonOperator | undefined {
    if (!this.#tokens.accept('not')) return this.#tokens.acceptAny(['==', '!=', '<', '<=', '>', '>=', 'in']);
    this.#tokens.expect('in');
    return 'not in';
  }

  #concatenation(): Expression {
    const { offset } = this.#tokens.peek();
    const power = (): Expression => this.#arithmetic(['**'], () => this.#filtered());
    const product = (): Expression => this.#arithmetic(['*', '/', '//', '%'], power);
    const first = product();
    const items = [first];
    while (this.#tokens.accept('~')) items.push(product());
    return items.length > 1 ? this.#node(offset, { kind: 'concat', items }) : first;
  }

  #arithmetic(operators: readonly ArithmeticOperator[], operand: () => Expression): Expression {
    const { offset } = this.#tokens.peek();
    let left = operand();
    for (let operator; (operator = this.#tokens.acceptAny(operators));) {
      left = this.#node(offset, { kind: 'arithmetic', operator, left, right: operand() });
    }
    return left;
  }

  #filtered(): Expression {
    const { offset } = this.#tokens.peek();
    let subject = this.#signed();
    for (;;) {
      if (this.#tokens.accept('|'))
        subject = this.#node(offset, { kind: 'filter', subject, ...this.filter() });
      else if (this.#tokens.accept('is')) subject = this.#test(offset, subject);
      else return subject;
    }
  }

  #test(offset: number, subject: Expression): Expression {
    const negated = this.#tokens.accept('not');
    const nameOffset = this.#tokens.peek().offset;
    const name = this.#tokens.expectName("a test's name");
    const test = this.#node(offset, { kind: 'test', subject, name, nameOffset, ...this.#testArguments() });
    return negated ? this.#node(offset, { kind: 'unary', operator: 'not', subject: test }) : test;
  }

  /** A test's single argument needs no brackets: `n is divisibleby 3`. */
  #testArguments(): Arguments {
    if (this.#tokens.accept('(')) return this.#arguments();
    return this.#seesPrimary() ? { positional: [this.#path()], named: [] } : NO_ARGUMENTS;
  }

  #signed(): Expression {
    const { offset } = this.#tokens.peek();
    const operator = this.#tokens.acceptAny(['-', '+']);
    if (!operator) return this.#path();
    return this.#node(offset, {
      kind: 'unary',
      operator,
      subject: this.#tokens.nested(() => this.#signed()),
    });
  }

  #path(): Expression {
    const { offset } = this.#tokens.peek();
    let subject = this.#primary();
    for (;;) {
      if (this.#tokens.accept('.'))
        subject = this.#node(offset, { kind: 'member', subject, key: this.#attribute() });
      else if (this.#tokens.accept('[')) subject = this.#node(offset, this.#subscript(subject));
      else if (this.#tokens.accept('(')) subject = this.#node(offset, this.#call(subject));
      else return subject;
    }
  }

  #attribute(): Expression {
    const { kind, offset } = this.#tokens.peek();
    if (kind === 'integer') return this.#primary();
    return this.#node(offset, { kind: 'constant', value: this.#tokens.expectName("a name after '.'") });
  }

  #subscript(subject: Expression): ExpressionShape {
    const start = this.#tokens.sees(':') ? undefined : this.expression();
    const bounds = [start];
    while (bounds.length < 3 && this.#tokens.accept(':')) {
      bounds.push(this.#seesExpression() ? this.expression() : undefined);
    }
    this.#tokens.expect(']');
    return start && bounds.length === 1
      ? { kind: 'member', subject, key: start }
      : { kind: 'slice', subject, bounds };
  }

  #call(callee: Expression): ExpressionShape {
    if (callee.kind === 'name') return { kind: 'call', name: callee.name, ...this.#arguments() };
    if (callee.kind === 'member') {
      const name = constantText(callee.key);
      if (name !== undefined) return { kind: 'method', subject: callee.subject, name, ...this.#arguments() };
    }
    throw new TemplateSyntaxError('only a function or a method can be called', callee.offset);
  }

  #arguments(): Arguments {
    const positional: Expression[] = [];
    const named: [string, Expression][] = [];
    this.#tokens.separated(')', () => {
      if (named.length === 0 && !this.#tokens.sees('=', 1)) return positional.push(this.expression());
      const name = this.#tokens.expectName('a named argument');
      this.#tokens.expect('=');
      return named.push([name, this.expression()]);
    });
    return { positional, named };
  }

  #primary(): Expression {
    if (!this.#seesPrimary()) throw this.#tokens.unexpected('an expression');
    const { kind, text, offset } = this.#tokens.take();
    if (kind === 'string')
      return this.#node(offset, { kind: 'constant', value: text + this.#adjacentStrings() });
    if (kind === 'integer' || kind === 'float') return this.#node(offset, parseNumber(kind, text, offset));
    if (kind === 'name') {
      const value = CONSTANTS.get(text);
      return this.#node(offset, value === undefined ? { kind, name: text } : { kind: 'constant', value });
    }
    if (text === '{')
      return this.#node(offset, { kind: 'map', entries: this.#tokens.separated('}', () => this.#entry()) });
    if (text === '[') {
      const items = this.#tokens.separated(']', () => this.expression());
      return this.#node(offset, { kind: 'list', items, tuple: false });
    }
    if (this.#tokens.accept(')')) return this.#node(offset, { kind: 'list', items: [], tuple: true });
    const inner = this.tuple();
    this.#tokens.expect(')');
    return inner;
  }

  #entry(): [Expression, Expression] {
    const key = this.expression();
    this.#tokens.expect(':');
    return [key, this.expression()];
  }

  #adjacentStrings(): string {
    let text = '';
    while (this.#tokens.peek().kind === 'string') text += this.#tokens.take().text;
    return text;
  }

  #seesPrimary(): boolean {
    const { kind, text } = this.#tokens.peek();
    if (kind === 'symbol') return text === '(' || text === '[' || text === '{';
    return kind === 'name' ? !KEYWORDS.includes(text) : kind !== 'end';
  }

  #seesExpression(): boolean {
    return this.#seesPrimary() || ['-', '+', 'not'].some((word) => this.#tokens.sees(word));
  }

  #node(offset: number, shape: ExpressionShape): Expression {
    return Object.assign(shape, { offset, end: this.#tokens.position });
  }
}

function parseNumber(kind: 'integer' | 'float', text: string, offset: number): ExpressionShape {
  const digits = text.replaceAll('_', '');
  if (digits.length > LIMITS.integerDigits) {
    throw new TemplateSyntaxError(beyondLimit('a number', LIMITS.integerDigits, 'digits'), offset);
  }
  if (kind === 'integer') return { kind: 'constant', value: exactInteger(digits) };
  if (!Number.isFinite(Number(digits))) throw new TemplateSyntaxError('the number is too large', offset);
  return { kind, value: Number(digits) };
}
