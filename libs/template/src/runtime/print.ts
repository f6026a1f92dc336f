import { View } from '../scope';
import type { Value } from '../value';
import { reserveText, spend, spendOnText, spendOnVisit } from './budget';
import { numberText } from './numbers';
import { keysOf, mismatch, plain, plainOrText, toValue, WholeFloat, type Operand } from './operand';
import { repeatText, TextBuilder } from './strings';

const STEPS_PER_BRACKETS = 3;
const JSON_SLICE_LENGTH = 1_000_000;

/** A value as a template writes it in text. */
export function toText(operand: Operand): string {
  if (typeof operand === 'string') return operand;
  if (operand instanceof WholeFloat) return numberText(operand);
  const value = plainOrText(operand);
  if (value === undefined) return '';
  if (value === null) return 'None';
  if (typeof value === 'boolean') return value ? 'True' : 'False';
  return typeof value === 'string' ? value : toJson(value);
}

/** Maps are JSON objects, so a key that is not text becomes the text that JSON gives it. */
export function toKey(operand: Operand): string {
  const key = operand instanceof View ? plain(operand) : operand;
  if (key === undefined || (typeof key === 'object' && key !== null)) throw mismatch('text as a key', key);
  if (typeof key !== 'string') return toJson(key);
  spendOnText(key.length);
  return key;
}

export interface JsonStyle {
  readonly indent?: string;
  readonly sortKeys?: boolean;
}

/** JSON, spaced as Python writes it. */
export function toJson(operand: Operand, { indent, sortKeys }: JsonStyle = {}): string {
  if (typeof operand === 'number' || operand instanceof WholeFloat) return numberText(operand);
  const json = new TextBuilder();
  const comma = indent === undefined ? ', ' : ',';

  function breakLine(depth: number): void {
    if (indent !== undefined) json.add(`\n${repeatText(indent, depth)}`);
  }

  function writeMembers<T>(
    brackets: string,
    members: readonly T[],
    depth: number,
    member: (item: T) => void,
  ): void {
    spend(STEPS_PER_BRACKETS);
    if (members.length === 0) return json.add(brackets);
    members.forEach((item, index) => {
      json.add(index === 0 ? brackets.charAt(0) : comma);
      breakLine(depth + 1);
      member(item);
    });
    breakLine(depth);
    json.add(brackets.charAt(1));
  }

  function write(value: Value, depth: number): void {
    spendOnVisit(depth);
    if (typeof value === 'string') return json.add(quoteJson(value));
    if (typeof value === 'number' || typeof value === 'bigint') return json.add(numberText(value));
    if (typeof value === 'boolean' || value === null) return json.add(String(value));
    if (Array.isArray(value)) return writeMembers('[]', value, depth, (item) => write(item, depth + 1));
    writeMembers('{}', sortKeys ? keysOf(value).sort() : Object.keys(value), depth, (key) => {
      json.add(`${quoteJson(key)}: `);
      write(value[key] ?? null, depth + 1);
    });
  }

  write(toValue(operand), 0);
  return json.build();
}

function quoteJson(text: string): string {
  // Escapes can make a text six times as long, so a large one is measured a slice at a time first.
  if (text.length > JSON_SLICE_LENGTH) {
    let length = 0;
    for (let at = 0; at < text.length; at += JSON_SLICE_LENGTH) {
      length += JSON.stringify(text.slice(at, at + JSON_SLICE_LENGTH)).length;
    }
    reserveText(length);
  }
  return JSON.stringify(text);
}
