import { Fault } from '../errors';
import { spendOnText } from '../runtime/budget';
import type { Operand } from '../runtime/operand';
import { toText } from '../runtime/print';
import { unknownName } from '../suggest';

export type Named = ReadonlyMap<string, Operand>;

/** A filter, a test or a method. */
export type Builtin<Subject = Operand> = (
  subject: Subject,
  positional: readonly Operand[],
  named: Named,
) => Operand;

export type Builtins<Subject = Operand> = Readonly<Record<string, Builtin<Subject>>>;

export const NO_NAMED: Named = new Map();
export const REQUIRED = Symbol('required');

/** Parameters in order, each with its default. */
export type Signature = Readonly<Record<string, Operand | typeof REQUIRED>>;

/** Makes a builtin that takes its arguments by position or by name, as Python does. */
export function define<Subject = Operand>(
  signature: Signature,
  apply: (subject: Subject, ...values: Operand[]) => Operand,
): Builtin<Subject> {
  const names = Object.keys(signature);
  return (subject, positional, named) => {
    if (positional.length > names.length) {
      throw new Fault(`too many arguments; it takes ${names.join(', ') || 'none'}`);
    }
    for (const name of named.keys()) {
      if (!names.includes(name)) throw new Fault(unknownName('argument', name, names));
      if (names.indexOf(name) < positional.length) throw new Fault(`the argument '${name}' is given twice`);
    }
    const values = names.map((name, index) => {
      if (index < positional.length) return positional[index];
      const value = named.has(name) ? named.get(name) : signature[name];
      if (value === REQUIRED) throw new Fault(`the argument '${name}' is missing`);
      return value;
    });
    return apply(subject, ...values);
  };
}

/** As `define`, for a builtin that reads its subject as text. */
export function defineOnText(
  signature: Signature,
  apply: (text: string, ...values: Operand[]) => Operand,
): Builtin {
  return define(signature, (subject, ...values) => {
    const text = toText(subject);
    spendOnText(text.length);
    return apply(text, ...values);
  });
}
