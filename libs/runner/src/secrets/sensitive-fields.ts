import { memoized, type SecretPath } from '@noetl/dsl';
import { isMap, type ValueMap } from '@noetl/template';
import type { Credential } from '../tool';
import type { Secret } from './redactor';

const SENSITIVE_FIELD =
  /pass|secret|token$|jwt$|key$|key_id$|dsn|connection_string|conn_string|_json$|^value$/i;
/** A short password is likely a common word too, which must not vanish from a query's rows. */
const SHORTEST_SEALED_FIELD = 8;

export function secretsIn(data: ValueMap, path?: SecretPath): Secret[] {
  const fields = Object.entries(data);
  return fields.flatMap(([field, value]): Secret[] => {
    if (isMap(value)) return secretsIn(value, path && [...path, field]);
    if (typeof value !== 'string' || !SENSITIVE_FIELD.test(field)) return [];
    // A password that is also the user's or the database's name is on show already.
    if (fields.some(([other, shown]) => shown === value && !SENSITIVE_FIELD.test(other))) return [];
    return [
      { text: value, path: path && value.length >= SHORTEST_SEALED_FIELD ? [...path, field] : undefined },
    ];
  });
}

export const secretsOfStored = memoized(({ data }: Credential, name: string) =>
  secretsIn(data, ['credential', name]),
);
