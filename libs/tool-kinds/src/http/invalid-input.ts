import { ToolError } from '@noetl/runner';
import type { Value } from '@noetl/template';

export function invalidInput(message: string): ToolError {
  return new ToolError(message, { kind: 'schema' });
}

/** Names the value's type but never the value, which may be a secret. */
export function wrongType(subject: string, expected: string, value: Value | undefined): ToolError {
  return invalidInput(`${subject} must be ${expected}, not ${describeType(value)}`);
}

function describeType(value: Value | undefined): string {
  if (value === undefined || value === null) return 'null';
  if (typeof value === 'object') return Array.isArray(value) ? 'a list' : 'a map';
  if (typeof value === 'string') return 'text';
  return typeof value === 'boolean' ? 'a boolean' : 'a number';
}
