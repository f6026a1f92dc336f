import { toText, type Value } from '@noetl/template';
import { choiceOf, convertField, convertNumber, type FieldType } from '../convert';
import { PlaybookError, type Diagnostics, type Position } from '../diagnostic';
import { isNull, valueOf, type Entry, type Node } from '../document/node';
import type { Expr, Guard } from '../expr';
import { closestTo, didYouMean, oneOf } from '../hints';
import { lowerExpr, lowerGuard } from './expressions';

interface Requirement {
  /** How a message names what is missing. */
  readonly what?: string;
  /** Keys that look like a misspelling of it, but have a meaning of their own. */
  readonly others?: readonly string[];
}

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

  hasValue(...keys: string[]): boolean {
    return keys.map((key) => this.peek(key)).some((node) => node && !isNull(node));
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

  /** The same, for a key that a run can do without: any other value is passed over. */
  nestedOrIgnored(key: string): Fields {
    const node = this.peek(key);
    if (node && node.kind !== 'map' && !isNull(node)) {
      this.diagnostics.warn(node.at, `"${key}" is ignored: it should be a map`);
      this.ignore(key);
    }
    return this.nested(key);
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

  requiredText(key: string): string | undefined {
    this.require([key]);
    return this.text(key);
  }

  /** Reports a map that has a value under none of these spellings. */
  require(keys: readonly [string, ...string[]], { what = `"${keys[0]}"`, others }: Requirement = {}): void {
    if (this.hasValue(...keys) || this.mendMisspelling(keys, others)) return;
    this.diagnostics.error(this.at, `${this.label} needs ${what}`);
  }

  /**
   * Looks for a required key under a wrong spelling, passing over the `others` that the map may have.
   * One that it finds is reported, and from then on read as if it were right.
   */
  mendMisspelling(keys: readonly string[], others: readonly string[] = []): boolean {
    const suspects = [...this.#unread.keys()].filter((key) => !keys.includes(key) && !others.includes(key));
    for (const key of keys) {
      const written = closestTo(key, suspects);
      const entry = written === undefined ? undefined : this.#unread.get(written);
      if (written === undefined || !entry) continue;
      this.diagnostics.error(
        entry.keyAt,
        `unknown key "${written}" in ${this.label}; did you mean "${key}"?`,
      );
      this.rename(written, key);
      return true;
    }
    return false;
  }

  boolean(key: string, fallback: boolean): boolean {
    return (this.#converted([key], { type: 'boolean' }) as boolean | undefined) ?? fallback;
  }

  choice<T extends string>(keys: [string, ...string[]], choices: readonly T[]): T | undefined {
    return this.#converted(keys, { type: 'text', choices }) as T | undefined;
  }

  /** The same, where a word that is none of the choices only earns a warning. */
  lenientChoice<T extends string>(keys: [string, ...string[]], choices: readonly T[], fallback: T): T {
    const field = { type: 'text', choices, default: fallback, lenient: true } as const;
    return (this.#converted(keys, field) as T | undefined) ?? fallback;
  }

  expr(...keys: string[]): Expr | undefined {
    const node = this.take(...keys);
    return node && lowerExpr(node, this.diagnostics);
  }

  /** A number or a template that will give one. */
  number(keys: [string, ...string[]], minimum: number): Expr | undefined {
    const written = this.#spelling(keys);
    const expr = this.expr(...keys);
    if (expr?.kind === 'literal') this.#check(() => convertNumber(written, expr.value, expr, minimum));
    return expr;
  }

  guard(...keys: string[]): Guard | undefined {
    const node = this.take(...keys);
    return node && lowerGuard(node, this.diagnostics);
  }

  /** A value that is known before the run, in its field's type. Undefined once a fault has been reported. */
  convert(name: string, field: FieldType, value: Value, at: Position): Value | undefined {
    const converted = this.#check(() => convertField(name, field, value, { at }));
    if (converted === undefined || !field.choices) return converted;
    const word = toText(value);
    if (choiceOf(word, field.choices) === undefined) {
      const fault = `"${name}" should be ${oneOf(field.choices)}, so "${word}" counts as "${toText(converted)}"`;
      this.diagnostics.warn(at, `${fault}${didYouMean(word, field.choices)}`);
    }
    return converted;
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

  /** Reports now what would otherwise fail the run. */
  #check<T>(attempt: () => T): T | undefined {
    try {
      return attempt();
    } catch (error) {
      if (!(error instanceof PlaybookError)) throw error;
      this.diagnostics.error(error.at, error.message);
      return undefined;
    }
  }

  #converted(keys: [string, ...string[]], field: FieldType): unknown {
    const written = this.#spelling(keys);
    const node = this.take(...keys);
    return node && this.convert(written, field, valueOf(node), node.at);
  }

  #spelling(keys: [string, ...string[]]): string {
    return keys.find((key) => this.has(key)) ?? keys[0];
  }
}
