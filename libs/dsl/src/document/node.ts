import type { Value } from '@noetl/template';
import type { Position } from '../diagnostic';

/** A YAML value that knows its place, with aliases and merge keys already resolved. */
export type Node = ScalarNode | ListNode | MapNode;

export interface ScalarNode {
  readonly kind: 'scalar';
  readonly at: Position;
  readonly value: null | boolean | number | bigint | string;
  /** The scalar before it was given a type: `007` for the number 7. */
  readonly text: string;
  /** It is a `|` block, whose lines are lines of the file. */
  readonly isBlock: boolean;
  /** Where a character of the text stands in the file, as nearly as can be told. */
  readonly locate: (offset: number) => Position;
}

export interface ListNode {
  readonly kind: 'list';
  readonly at: Position;
  readonly items: readonly Node[];
}

export interface MapNode {
  readonly kind: 'map';
  readonly at: Position;
  readonly entries: ReadonlyMap<string, Entry>;
}

export interface Entry {
  readonly keyAt: Position;
  readonly node: Node;
}

export function scalarNode(value: ScalarNode['value'], at: Position): ScalarNode {
  return { kind: 'scalar', at, value, text: String(value ?? ''), isBlock: false, locate: () => at };
}

export function isNull(node: Node): boolean {
  return node.kind === 'scalar' && node.value === null;
}

export function isEmptyMap(node: Node): boolean {
  return node.kind === 'map' && node.entries.size === 0;
}

/** Wherever a list is expected, its only item may stand alone. */
export function itemsOf(node: Node | undefined): readonly Node[] {
  if (!node || isNull(node)) return [];
  return node.kind === 'list' ? node.items : [node];
}

export function valueOf(node: Node): Value {
  if (node.kind === 'scalar') return node.value;
  if (node.kind === 'list') return node.items.map(valueOf);
  return Object.fromEntries([...node.entries].map(([key, entry]) => [key, valueOf(entry.node)]));
}
