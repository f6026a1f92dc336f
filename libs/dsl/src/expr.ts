import {
  setOwn,
  TemplateError,
  type Condition,
  type Scope,
  type Target,
  type Template,
  type Value,
  type ValueMap,
} from '@noetl/template';
import { PlaybookError, type Position } from './diagnostic';

/** A YAML value with its templates compiled. */
export type Expr = LiteralExpr | TemplateExpr | ListExpr | MapExpr;

interface Placed {
  readonly at: Position;
  /** It is a `|` block, whose lines are lines of the file. */
  readonly isBlock?: boolean;
}

export interface LiteralExpr extends Placed {
  readonly kind: 'literal';
  readonly value: Value;
}

export interface TemplateExpr extends Placed {
  readonly kind: 'template';
  readonly template: Template;
  readonly locate: (offset: number) => Position;
}

export interface ListExpr extends Placed {
  readonly kind: 'list';
  readonly items: readonly Expr[];
}

export interface MapExpr extends Placed {
  readonly kind: 'map';
  readonly entries: ReadonlyMap<string, Expr>;
}

export interface Guard {
  readonly kind: 'guard';
  readonly at: Position;
  readonly condition: Condition;
  readonly locate: (offset: number) => Position;
}

export interface Warning extends Position {
  readonly message: string;
}

/** A scope that takes note of what is suspect but need not stop a run. */
export interface WarningScope extends Scope {
  warn(message: string, at: Position): void;
  /** Sees the value of each template. */
  inspect?(expr: TemplateExpr, value: Value | undefined): void;
}

export function literal(value: Value, at: Position): LiteralExpr {
  return { kind: 'literal', value, at };
}

/** The value of an expression, null for undefined. Throws a `PlaybookError`. */
export function evaluate(expr: Expr, scope: WarningScope): Value {
  return evaluateIfDefined(expr, scope) ?? null;
}

export function evaluateIfDefined(expr: Expr, scope: WarningScope): Value | undefined {
  switch (expr.kind) {
    case 'literal':
      return expr.value;
    case 'template':
      try {
        const value = expr.template.evaluate(scope, (message, offset) =>
          scope.warn(message, expr.locate(offset)),
        );
        scope.inspect?.(expr, value);
        return value;
      } catch (error) {
        throw placed(error, expr);
      }
    case 'list':
      return expr.items.map((item) => evaluate(item, scope));
    case 'map': {
      const map: ValueMap = {};
      for (const [key, item] of expr.entries) setOwn(map, key, evaluate(item, scope));
      return map;
    }
  }
}

export function render(expr: TemplateExpr, scope: WarningScope, target: Target): string {
  try {
    return expr.template.render(scope, target, (message, offset) => scope.warn(message, expr.locate(offset)));
  } catch (error) {
    throw placed(error, expr);
  }
}

/** An absent guard holds. One that cannot be evaluated does not, and leaves a warning. */
export function holds(guard: Guard | undefined, scope: WarningScope): boolean {
  try {
    return guard?.condition.holds(scope) ?? true;
  } catch (error) {
    if (!guard || !(error instanceof TemplateError)) throw error;
    scope.warn(`the condition counts as false: ${error.message}`, guard.locate(error.offset));
    return false;
  }
}

function placed(error: unknown, { locate }: TemplateExpr): unknown {
  return error instanceof TemplateError ? new PlaybookError(error.message, locate(error.offset)) : error;
}
