import { compileCondition, compileExpression, compileTemplate, TemplateSyntaxError } from '@noetl/template';
import type { Diagnostics } from '../diagnostic';
import { valueOf, type Node, type ScalarNode } from '../document/node';
import { literal, type Expr, type Guard, type LiteralExpr } from '../expr';

type Reporter = Pick<Diagnostics, 'error'>;

const isLiteral = (expr: Expr): expr is LiteralExpr => expr.kind === 'literal';

/** Compiles every string at any depth. What holds no template becomes one constant. */
export function lowerExpr(node: Node, diagnostics: Reporter): Expr {
  const { at } = node;
  if (node.kind === 'scalar')
    return reporting(node, diagnostics, () => lowerScalar(node)) ?? literal(node.value, at);
  if (node.kind === 'list') {
    const items = node.items.map((item) => lowerExpr(item, diagnostics));
    return items.every(isLiteral) ? literal(valueOf(node), at) : { kind: 'list', at, items };
  }
  const entries = new Map([...node.entries].map(([key, entry]) => [key, lowerExpr(entry.node, diagnostics)]));
  return [...entries.values()].every(isLiteral) ? literal(valueOf(node), at) : { kind: 'map', at, entries };
}

/** A default may be another tool's template, so one that is none of ours stays text. */
export function lowerDefault(node: Node, diagnostics: Diagnostics): Expr {
  return lowerExpr(node, { error: (at, message) => diagnostics.warn(at, `${message}; it stays as written`) });
}

/** Source code has braces of its own, so text that is no valid template stays as written. */
export function lowerCode(node: ScalarNode): Expr {
  try {
    return lowerScalar(node);
  } catch (error) {
    if (error instanceof TemplateSyntaxError) return asWritten(node);
    throw error;
  }
}

export function asWritten({ value, at, isBlock }: ScalarNode): LiteralExpr {
  return { kind: 'literal', value, at, isBlock };
}

/** An expression whose braces are optional. */
export function lowerBareExpr(node: Node, diagnostics: Diagnostics): Expr {
  if (node.kind !== 'scalar' || typeof node.value !== 'string' || node.text.includes('{{')) {
    return lowerExpr(node, diagnostics);
  }
  const template = reporting(node, diagnostics, () => compileExpression(node.text));
  return template ? { kind: 'template', at: node.at, template, locate: node.locate } : literal(null, node.at);
}

export function lowerGuard(node: Node, diagnostics: Diagnostics): Guard {
  if (node.kind !== 'scalar') {
    diagnostics.error(node.at, 'a condition must be text, such as "{{ count > 0 }}"');
    return { kind: 'guard', at: node.at, condition: compileCondition('false'), locate: () => node.at };
  }
  const condition = reporting(node, diagnostics, () => compileCondition(String(node.value)));
  return {
    kind: 'guard',
    at: node.at,
    condition: condition ?? compileCondition('false'),
    locate: node.locate,
  };
}

function lowerScalar(node: ScalarNode): Expr {
  const template = typeof node.value === 'string' ? compileTemplate(node.value) : undefined;
  if (!template || template.form === 'literal') return asWritten(node);
  return { kind: 'template', at: node.at, isBlock: node.isBlock, template, locate: node.locate };
}

function reporting<T>(node: ScalarNode, diagnostics: Reporter, compile: () => T): T | undefined {
  try {
    return compile();
  } catch (error) {
    if (!(error instanceof TemplateSyntaxError)) throw error;
    diagnostics.error(node.locate(error.offset), `invalid template: ${error.message}`);
    return undefined;
  }
}
