import { textsOf } from '../builtins/list-filters';
import type { Pieces } from '../quoting/quote';
import { reserveList } from '../runtime/budget';
import { plain, truthy, type Operand } from '../runtime/operand';
import { toText } from '../runtime/print';
import { concatText, splitText } from '../runtime/strings';
import { constantText, type Expression, type ExpressionOf } from '../syntax/ast';
import type { Evaluate, ExpressionCompiler } from './expression';
import type { Frame } from './frame';
import type { Output } from './output';

export type Write = (frame: Frame, output: Output) => void;

/** Closes a quote and opens it again, as `','` does, or escapes one. */
const OWN_QUOTES = /^(['"]).+\1$|^\\['"]$/s;

/** Compiles one `{{ }}`. */
export function compileWrite(node: Expression, compiler: ExpressionCompiler): Write {
  if (node.kind === 'conditional') {
    const condition = compiler.value(node.condition);
    const then = compileWrite(node.then, compiler);
    const otherwise = node.otherwise && compileWrite(node.otherwise, compiler);
    return (frame, output) => (truthy(condition(frame)) ? then : otherwise)?.(frame, output);
  }
  const pieces = compileOwnQuotes(node, compiler);
  if (pieces) return (frame, output) => output.data(pieces(frame), node.offset);

  const value = compiler.written(node);
  if (node.kind === 'filter' && node.name === 'safe')
    return (frame, output) => output.text(print(value(frame), frame));
  return (frame, output) => output.data([print(value(frame), frame)], node.offset);
}

function print(operand: Operand, frame: Frame): string {
  const text = toText(operand);
  const isShellBoolean =
    frame.run.target === 'shell' &&
    (text === 'True' || text === 'False') &&
    typeof plain(operand) === 'boolean';
  return isShellBoolean ? text.toLowerCase() : text;
}

/** Keeps the quotes that an expression writes apart from its data, so that the data is still escaped. */
function compileOwnQuotes(node: Expression, compiler: ExpressionCompiler): Evaluate<Pieces> | undefined {
  if (node.kind === 'concat') return node.items.some(ownQuotes) ? compileConcat(node, compiler) : undefined;
  if (node.kind !== 'filter' && node.kind !== 'method') return undefined;

  const [first, second, third] = node.positional;
  const { name, subject, named } = node;
  if (name === 'join' && node.kind === 'method') {
    const separator = ownQuotes(subject);
    if (!separator || !first || second || named.length > 0) return undefined;
    const items = compiler.value(first);
    return (frame) => interleave(textsOf(items(frame)), separator);
  }
  if (name === 'join') {
    const separator = ownQuotes(first);
    if (!separator || third || named.some(([key]) => key !== 'attribute')) return undefined;
    const items = compiler.value(subject);
    const attributeNode = second ?? named[0]?.[1];
    const attribute = attributeNode && compiler.value(attributeNode);
    return (frame) => interleave(textsOf(items(frame), attribute?.(frame)), separator);
  }
  const old = constantText(first);
  const separator = ownQuotes(second);
  if (name !== 'replace' || !old || !separator || third || named.length > 0) return undefined;
  const text = compiler.written(subject);
  return (frame) => interleave(splitText(toText(text(frame)), old), separator);
}

function compileConcat({ items }: ExpressionOf<'concat'>, compiler: ExpressionCompiler): Evaluate<Pieces> {
  const parts = items.map((item) => ownQuotes(item) ?? compiler.written(item));
  return (frame) => {
    const pieces = [''];
    for (const part of parts) {
      if (typeof part === 'string') pieces.push(part, '');
      else pieces.push(concatText(pieces.pop() ?? '', toText(part(frame))));
    }
    return pieces;
  };
}

function ownQuotes(node: Expression | undefined): string | undefined {
  const text = constantText(node);
  return text !== undefined && OWN_QUOTES.test(text) ? text : undefined;
}

function interleave(parts: readonly string[], separator: string): Pieces {
  reserveList(parts.length);
  return parts.flatMap((part, index) => (index === 0 ? part : [separator, part]));
}
