import type { SinkData } from '@noetl/runner';
import { isMap, type Value, type ValueMap } from '@noetl/template';
import { invalidInput, wrongType } from './invalid-input';

const METHODS_WITHOUT_BODY = new Set(['GET', 'HEAD']);
const METHODS_WITH_DATA_AS_QUERY = new Set([...METHODS_WITHOUT_BODY, 'DELETE', 'OPTIONS']);

/** The fields that can hold the body, strongest first. */
export const BODY_FIELDS = ['json', 'form', 'body'] as const;

export interface Payload {
  readonly field: (typeof BODY_FIELDS)[number];
  readonly value: Value;
}

/** A task's query and body, whichever fields it wrote them in. */
export interface RequestParts {
  readonly query: ValueMap;
  readonly payload?: Payload;
}

export function readMethod({ method }: ValueMap, fallback = 'GET'): string {
  if (method === undefined || method === null || method === '') return fallback;
  const name = typeof method === 'string' ? method.trim().toUpperCase() : '';
  if (!/^[A-Z][A-Z-]*$/.test(name)) throw invalidInput('method must be a word such as GET or POST');
  return name;
}

export function readParts(input: ValueMap, method: string, sink?: SinkData): RequestParts {
  const fromData = splitData(readMap(input, 'data'), method);
  const query = fromData.query ?? readMap(input, 'params');
  const field = BODY_FIELDS.find((name) => (input[name] ?? null) !== null);
  const stored = sink && (sink.row ?? sink.result);

  if (METHODS_WITHOUT_BODY.has(method)) return { query: isMap(stored) ? { ...stored, ...query } : query };
  if (field && (sink || fromData.body === undefined))
    return { query, payload: { field, value: input[field] as Value } };
  const value = stored ?? fromData.body;
  return value === undefined ? { query } : { query, payload: { field: 'body', value } };
}

export function readMap(input: ValueMap, field: string): ValueMap {
  const value = input[field] ?? {};
  if (!isMap(value)) throw wrongType(field, 'a map', value);
  return value;
}

/** What `data` says of the query and the body. An empty part says nothing, and the other fields apply. */
function splitData(data: ValueMap, method: string): { query?: ValueMap; body?: Value } {
  const { query, body = null } = data;
  // A search term named `query`, or a text named `body` among other fields, is a field like any other.
  const fields = Object.entries(data).filter(([key]) => key !== 'query' || !isMap(query ?? {}));
  const namesBody = isMap(body) || Array.isArray(body) || fields.length === 1;
  const rest = Object.fromEntries(fields.filter(([key]) => key !== 'body' || !namesBody));
  const restIsQuery = METHODS_WITH_DATA_AS_QUERY.has(method);
  return {
    query: [isMap(query) ? query : {}, restIsQuery ? rest : {}].find((part) => !isEmpty(part)),
    body: [namesBody ? body : null, restIsQuery ? null : rest].find((part) => !isEmpty(part)),
  };
}

function isEmpty(value: Value): boolean {
  return value === null || (isMap(value) && Object.keys(value).length === 0);
}
