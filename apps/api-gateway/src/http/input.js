import { MalformedRequest } from './malformed-request';
const MAX_FAULTS = 20;
/** Checks a request against its route's schemas, and reports all its faults at once. */
export function readInput(route, raw) {
  const faults = [];
  const read = (place, schema, part, blank) => {
    if (!schema) return {};
    const { data = {}, error } = schema.safeParse(without(blank, part ?? {}), { reportInput: true });
    for (const issue of error?.issues.slice(0, MAX_FAULTS) ?? []) faults.push(faultOf(place, issue));
    return data;
  };
  const input = {
    params: read('path', route.params, raw.params, ''),
    query: read('query', route.query, raw.query, ''),
    headers: read('header', route.headers, raw.headers, ''),
    body: read('body', route.body, raw.body, null),
  };
  if (faults.length > 0) throw new MalformedRequest(faults);
  return input;
}
/** A field that is left blank counts as absent. Only at the top: a null within a payload is data. */
function without(blank, fields) {
  if (typeof fields !== 'object' || fields === null || Array.isArray(fields)) return fields;
  return Object.fromEntries(Object.entries(fields).filter(([, value]) => value !== blank));
}
function faultOf(place, { path, input, message, code }) {
  const loc = [place, ...path.filter((key) => typeof key !== 'symbol')];
  if (input === undefined) return { loc, msg: 'is required', type: 'missing' };
  return { loc, msg: message, type: code === 'custom' ? 'value_error' : code };
}
