import { ToolError } from '@noetl/runner';
import { ownValue, type ValueMap } from '@noetl/template';

/** For each field, the names that it may be stored under, best first. */
export type Spellings<Field extends string> = Readonly<Record<Field, readonly string[]>>;

/** The fields that `data` has a value for, as text. */
export function readFields<Field extends string>(
  data: ValueMap,
  spellings: Spellings<Field>,
): Partial<Record<Field, string>> {
  const fields: Partial<Record<Field, string>> = {};
  for (const field of Object.keys(spellings) as Field[]) {
    for (const name of spellings[field]) {
      const value = ownValue(data, name) ?? '';
      if (typeof value === 'object') throw new ToolError(`${name} must be text, not a list or a map`);
      if (value !== '') fields[field] ??= String(value);
    }
  }
  return fields;
}
