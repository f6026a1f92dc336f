import { analyse, type Analysis } from './analysis/analyse';
import { findPlacements } from './analysis/placements';
import type { Evaluate } from './compile/expression';
import { Frame } from './compile/frame';
import { compileText, compileValue } from './compile/statement';
import { locate } from './errors';
import { tryParseJson } from './json';
import { memoize } from './memoize';
import { metered, spendOnParsing } from './runtime/budget';
import { plain } from './runtime/operand';
import type { Scope } from './scope';
import type { Expression, Statement } from './syntax/ast';
import { parseExpression, parseTemplate } from './syntax/parser';
import type { Placement, Reference, Target, Template, Warn } from './types';
import type { Value } from './value';

const NOTHING: readonly never[] = Object.freeze([]);

const compileWithTags = memoize((source): Template => {
  const body = parseTemplate(source);
  const [first] = body;
  const isLiteral = body.length === 1 && first?.kind === 'text' && first.text === source;
  return isLiteral ? new LiteralTemplate(source) : new CompiledTemplate(source, body);
});

const compileBare = memoize((source): Template => {
  const value = parseExpression(source);
  return new CompiledTemplate(source, [{ kind: 'output', value, offset: value.offset }]);
});

/** Throws `TemplateSyntaxError`. */
export function compileTemplate(source: string): Template {
  return /\{[{%#]/.test(source) ? compileWithTags(source) : new LiteralTemplate(source);
}

/** Compiles an expression such as `response.data`, with or without braces. */
export function compileExpression(source: string): Template {
  return hasTags(source) ? compileTemplate(source) : compileBare(source);
}

/** Whether a source that may be a bare expression has tags. In `name == '{{'` they are only quoted text. */
export function hasTags(source: string): boolean {
  return /\{[{%]/.test(source) && /\}\}|%\}|^\s*\{[{%]/.test(source);
}

class LiteralTemplate implements Template {
  readonly form = 'literal';
  readonly composesText = true;
  readonly references = NOTHING;

  constructor(readonly source: string) {}

  evaluate(): string {
    return this.source;
  }

  render(): string {
    return this.source;
  }

  placements(): readonly Placement[] {
    return NOTHING;
  }
}

/** Closures are made on first use, since validating a playbook needs none. */
export class CompiledTemplate implements Template {
  readonly form: 'expression' | 'text';
  readonly composesText: boolean;
  readonly references: readonly Reference[];
  readonly #body: readonly Statement[];
  readonly #analysis: Analysis;
  readonly #expression: Expression | undefined;
  #toValue: Evaluate<Value | undefined> | undefined;
  #toText: Evaluate<string> | undefined;

  constructor(
    readonly source: string,
    body: readonly Statement[],
  ) {
    this.#body = body;
    this.#analysis = analyse(body);
    this.#expression = loneExpression(body);
    this.references = this.#analysis.references;
    this.form = this.#expression ? 'expression' : 'text';
    this.composesText = !this.#expression || endsInToJson(this.#expression);
  }

  evaluate(scope: Scope, warn?: Warn): Value | undefined {
    return this.#run((this.#toValue ??= this.#compileValue()), scope, 'text', warn);
  }

  render(scope: Scope, target: Target, warn?: Warn): string {
    return this.#run((this.#toText ??= compileText(this.#body)), scope, target, warn);
  }

  placements(target: 'sql' | 'shell' | 'code'): readonly Placement[] {
    return findPlacements(this.source, this.#body, this.#analysis, target);
  }

  #compileValue(): Evaluate<Value | undefined> {
    if (this.#expression) {
      const value = compileValue(this.#expression);
      return (frame) => plain(value(frame));
    }
    const text = (this.#toText ??= compileText(this.#body));
    const hasBlocks = this.#body.some((statement) => statement.kind !== 'text' && !isPrint(statement));
    return hasBlocks ? (frame) => parseCollection(text(frame)) : text;
  }

  #run<T>(evaluate: Evaluate<T>, scope: Scope, target: Target, warn: Warn | undefined): T {
    try {
      return metered(this.#analysis.mutates, () =>
        evaluate(new Frame({ source: this.source, scope, target, warn })),
      );
    } catch (error) {
      throw locate(error, this.#expression?.offset ?? 0);
    }
  }
}

/** A `{{ }}`, as opposed to a `{% filter %}` block. */
function isPrint(statement: Statement): boolean {
  if (statement.kind !== 'output') return false;
  let root = statement.value;
  while (root.kind === 'filter') root = root.subject;
  return root.kind !== 'capture';
}

function loneExpression(body: readonly Statement[]): Expression | undefined {
  const [only, other] = body.filter((statement) => statement.kind !== 'text' || statement.text.trim() !== '');
  return only?.kind === 'output' && !other && isPrint(only) ? only.value : undefined;
}

function endsInToJson(node: Expression): boolean {
  if (node.kind !== 'filter') return false;
  return node.name === 'safe'
    ? endsInToJson(node.subject)
    : node.name === 'tojson' || node.name === 'to_json';
}

function parseCollection(text: string): Value {
  if (!/^\s*[[{]/.test(text)) return text;
  spendOnParsing(text);
  return tryParseJson(text) ?? text;
}
