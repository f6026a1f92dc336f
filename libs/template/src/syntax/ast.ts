export type ArithmeticOperator = '+' | '-' | '*' | '/' | '//' | '%' | '**';
export type ComparisonOperator = '==' | '!=' | '<' | '<=' | '>' | '>=' | 'in' | 'not in';

export interface Arguments {
  readonly positional: readonly Expression[];
  readonly named: readonly (readonly [string, Expression])[];
}

/** A filter or a test with its arguments. */
export interface Application extends Arguments {
  readonly name: string;
  readonly nameOffset: number;
}

export interface Comparison {
  readonly operator: ComparisonOperator;
  readonly operand: Expression;
}

export type ExpressionShape =
  | { kind: 'constant'; value: null | boolean | number | bigint | string }
  | { kind: 'float'; value: number }
  | { kind: 'name'; name: string }
  | { kind: 'list'; items: readonly Expression[]; tuple: boolean }
  | { kind: 'map'; entries: readonly (readonly [Expression, Expression])[] }
  | { kind: 'member'; subject: Expression; key: Expression }
  | { kind: 'slice'; subject: Expression; bounds: readonly (Expression | undefined)[] }
  | ({ kind: 'call'; name: string } & Arguments)
  | ({ kind: 'method'; subject: Expression; name: string } & Arguments)
  | ({ kind: 'filter'; subject: Expression } & Application)
  | ({ kind: 'test'; subject: Expression } & Application)
  | { kind: 'unary'; operator: '-' | '+' | 'not'; subject: Expression }
  | { kind: 'arithmetic'; operator: ArithmeticOperator; left: Expression; right: Expression }
  | { kind: 'logical'; operator: 'and' | 'or'; left: Expression; right: Expression }
  | { kind: 'concat'; items: readonly Expression[] }
  | { kind: 'compare'; subject: Expression; comparisons: readonly Comparison[] }
  | { kind: 'conditional'; condition: Expression; then: Expression; otherwise: Expression | undefined }
  | { kind: 'capture'; body: readonly Statement[] };

/** `offset` and `end` delimit the expression in the template's source. */
export type Expression = Readonly<ExpressionShape & { offset: number; end: number }>;
export type ExpressionOf<Kind extends Expression['kind']> = Extract<Expression, { kind: Kind }>;

/** A name to bind, or a list of patterns to unpack a value into. */
export type Pattern = string | readonly Pattern[];

export interface Branch {
  readonly condition: Expression;
  readonly body: readonly Statement[];
}

export interface Binder {
  readonly pattern: Pattern;
  readonly value: Expression;
}

export type Statement = Readonly<
  { offset: number } & (
    | { kind: 'text'; text: string }
    | { kind: 'output'; value: Expression }
    | { kind: 'do'; value: Expression }
    | { kind: 'if'; branches: readonly Branch[]; otherwise: readonly Statement[] }
    | {
        kind: 'for';
        pattern: Pattern;
        items: Expression;
        condition: Expression | undefined;
        body: readonly Statement[];
        otherwise: readonly Statement[];
      }
    | ({ kind: 'set' } & Binder)
    | { kind: 'set-attribute'; namespace: string; attribute: string; value: Expression }
    | { kind: 'with'; binders: readonly Binder[]; body: readonly Statement[] }
  )
>;
export type StatementOf<Kind extends Statement['kind']> = Extract<Statement, { kind: Kind }>;

/** The expressions directly below one. The body of a capture holds statements, and is not among them. */
export function operandsOf(node: Expression): readonly Expression[] {
  switch (node.kind) {
    case 'constant':
    case 'float':
    case 'name':
    case 'capture':
      return [];
    case 'list':
    case 'concat':
      return node.items;
    case 'map':
      return node.entries.flat();
    case 'member':
      return [node.subject, node.key];
    case 'slice':
      return [node.subject, ...node.bounds.filter((bound) => bound !== undefined)];
    case 'call':
      return argumentsOf(node);
    case 'method':
    case 'filter':
    case 'test':
      return [node.subject, ...argumentsOf(node)];
    case 'unary':
      return [node.subject];
    case 'arithmetic':
    case 'logical':
      return [node.left, node.right];
    case 'compare':
      return [node.subject, ...node.comparisons.map(({ operand }) => operand)];
    case 'conditional':
      return [node.then, node.condition, ...(node.otherwise ? [node.otherwise] : [])];
  }
}

export function argumentsOf({ positional, named }: Arguments): Expression[] {
  return [...positional, ...named.map(([, value]) => value)];
}

export function namesIn(pattern: Pattern): string[] {
  return typeof pattern === 'string' ? [pattern] : pattern.flatMap(namesIn);
}

export function constantText(node: Expression | undefined): string | undefined {
  return node?.kind === 'constant' && typeof node.value === 'string' ? node.value : undefined;
}
