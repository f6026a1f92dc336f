import { convertField, convertNumber } from '../convert';
import { PlaybookError, type Diagnostics, type Position } from '../diagnostic';
import { isNull, valueOf, type Entry, type Node } from '../document/node';
import { literal, type Expr, type Guard } from '../expr';
import { didYouMean } from '../hints';
import type { FieldSpec } from '../kind-spec';
import { lowerExpr, lowerGuard } from './expressions';

/** Reads the keys of a map, and keeps track of those that nothing asked for. */
export class Fields {
  readonly #unread: Map<string, Entry>;
  readonly #known = new Set<string>();

  private constructor(
    readonly at: Position,
    public label: string,
    entries: ReadonlyMap<string, Entry>,
    private readonly diagnostics: Diagnostics,
  ) {
    this.#unread = new Map(entries);
  }

  /** A node that is no map is reported, and read as an empty one. */
  static of(node: Node, label: string, diagnostics: Diagnostics): Fields {
    if (node.kind !== 'map' && !isNull(node)) diagnostics.error(node.at, `${label} must be a map`);
    return new Fields(node.at, label, node.kind === 'map' ? node.entries : new Map(), diagnostics);
  }

  has(...keys: string[]): boolean {
    return keys.some((key) => this.#unread.has(key));
  }

  peek(key: string): Node | undefined {
    return this.#unread.get(key)?.node;
  }

  /** The value under the first of these spellings. A null counts as absent. */
  take(...keys: string[]): Node | undefined {
    for (const key of keys) this.#known.add(key);
    for (const key of keys) {
      const node = this.peek(key);
      this.#unread.delete(key);
      if (node && !isNull(node)) return node;
    }
    return undefined;
  }

  /** The map under a key, empty if there is none. */
  nested(key: string): Fields {
    const node = this.take(key);
    const label = `"${key}"`;
    return node
      ? Fields.of(node, label, this.diagnostics)
      : new Fields(this.at, label, new Map(), this.diagnostics);
  }

  /** Takes over the unread keys of another map, as if they had been written here. */
  absorb(other: Fields, keys: Iterable<string> = other.#unread.keys()): void {
    for (const key of [...keys]) {
      const entry = other.#unread.get(key);
      if (!entry || this.#unread.has(key)) continue;
      this.#unread.set(key, entry);
      other.#unread.delete(key);
    }
  }

  rename(from: string, to: string): void {
    const entry = this.#unread.get(from);
    this.#unread.delete(from);
    if (entry) this.#unread.set(to, entry);
  }

  /** Accepts keys that have no effect here. */
  ignore(...keys: string[]): void {
    for (const key of keys) this.take(key);
  }

  /** Takes all the keys that are left, as one map. */
  rest(): Node {
    const entries = new Map(this.#unread);
    this.#unread.clear();
    return { kind: 'map', at: this.at, entries };
  }

  text(...keys: [string, ...string[]]): string | undefined {
    const node = this.take(...keys);
    if (node && node.kind !== 'scalar') this.diagnostics.error(node.at, `"${keys[0]}" must be text`);
    return node?.kind === 'scalar' ? node.text : undefined;
  }

  requiredText(...keys: [string, ...string[]]): string | undefined {
    if (!keys.map((key) => this.peek(key)).some((node) => node && !isNull(node))) this.lacks(keys[0]);
    return this.text(...keys);
  }

  lacks(key: string): void {
    this.diagnostics.error(this.at, `${this.label} needs "${key}"`);
  }

  boolean(key: string, fallback: boolean): boolean {
    return (this.#converted([key], { type: 'boolean' }) as boolean | undefined) ?? fallback;
  }

  choice<T extends string>(keys: [string, ...string[]], choices: readonly T[]): T | undefined {
    return this.#converted(keys, { type: 'text', choices }) as T | undefined;
  }

  expr(...keys: string[]): Expr | undefined {
    const node = this.take(...keys);
    return node && lowerExpr(node, this.diagnostics);
  }

  /** A number or a template that will give one. */
  number(keys: [string, ...string[]], minimum: number): Expr | undefined {
    const written = keys.find((key) => this.has(key)) ?? keys[0];
    const expr = this.expr(...keys);
    if (expr?.kind === 'literal') this.check(() => convertNumber(written, expr.value, expr, minimum));
    return expr;
  }

  guard(...keys: string[]): Guard | undefined {
    const node = this.take(...keys);
    return node && lowerGuard(node, this.diagnostics);
  }

  /** Reports now what would otherwise fail the run. */
  check<T>(attempt: () => T): T | undefined {
    try {
      return attempt();
    } catch (error) {
      if (!(error instanceof PlaybookError)) throw error;
      this.diagnostics.error(error.at, error.message);
      return undefined;
    }
  }

  /** Warns of the keys that nothing has read. */
  finish(label: string = this.label): void {
    for (const [key, { keyAt }] of this.#unread) {
      if (this.#known.has(key)) {
        this.diagnostics.warn(keyAt, `"${key}" is ignored: ${label} already has it under another name`);
      } else if (!key.startsWith('x-')) {
        this.diagnostics.warn(
          keyAt,
          `unknown key "${key}" in ${label} is ignored${didYouMean(key, this.#known)}`,
        );
      }
    }
  }

  #converted(keys: [string, ...string[]], field: Pick<FieldSpec, 'type' | 'choices'>): unknown {
    const node = this.take(...keys);
    return node && this.check(() => convertField(keys[0], field, valueOf(node), literal(null, node.at)));
  }
}
