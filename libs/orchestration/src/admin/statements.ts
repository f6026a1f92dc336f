import type { Value, ValueMap } from '@noetl/template';
import { escapeIdentifier } from 'pg';

/** `name($1, …)`, or `name(key => $1, …)` for a map. The name may have a schema, and is taken to the letter. */
export function invocationOf(
  routine: string,
  parameters: Value[] | ValueMap = [],
): { text: string; values: Value[] } {
  const name = routine.split('.').map(escapeIdentifier).join('.');
  const placeholders = Object.keys(parameters).map((key, index) =>
    Array.isArray(parameters) ? `$${index + 1}` : `${escapeIdentifier(key)} => $${index + 1}`,
  );
  return { text: `${name}(${placeholders.join(', ')})`, values: Object.values(parameters) };
}

/** The search path lasts for one transaction, since a pooler may hand the session to another client. */
export function withinSchema(schema: string, sql: string): string[] {
  return ['BEGIN', `SET LOCAL search_path TO ${escapeIdentifier(schema)}, public`, sql, 'COMMIT'];
}
