import { TemplateSyntaxError } from './errors';
import { tryParseJson } from './json';
import { toKey } from './runtime/print';
import type { Expression } from './syntax/ast';
import { parseExpression } from './syntax/parser';
import type { Value } from './value';

const LITERAL_START = /^\s*(?:[-+\d'"([{]|True|False|None)/;

/** The value that a text spells in JSON, or else as a Python literal. Nothing is evaluated. */
export function parseLiteral(text: string): Value | undefined {
  const json = tryParseJson(text);
  if (json !== undefined || !LITERAL_START.test(text)) return json;
  try {
    return valueOf(parseExpression(text));
  } catch (error) {
    if (error instanceof TemplateSyntaxError) return undefined;
    throw error;
  }
}

function valueOf(node: Expression): Value {
  if (node.kind === 'constant' || node.kind === 'float') return node.value;
  if (node.kind === 'list') return node.items.map(valueOf);
  if (node.kind === 'map') {
    return Object.fromEntries(node.entries.map(([key, value]) => [keyOf(key), valueOf(value)]));
  }
  if (node.kind === 'unary' && node.operator !== 'not') {
    const number = valueOf(node.subject);
    if (typeof number === 'number' || typeof number === 'bigint')
      return node.operator === '-' && number ? -number : number;
  }
  throw notLiteral(node);
}

function keyOf(node: Expression): string {
  if (node.kind === 'list' || node.kind === 'map') throw notLiteral(node);
  return toKey(valueOf(node));
}

function notLiteral({ offset }: Expression): TemplateSyntaxError {
  return new TemplateSyntaxError('expected a literal', offset);
}
