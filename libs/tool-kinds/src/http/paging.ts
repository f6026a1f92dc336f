import type { Value, ValueMap } from '@noetl/template';
import { BODY_FIELDS, readMap, readMethod, readParts, type Payload } from './request-parts';
import { parseUrl, parseWebAddress } from './url';

const ROUTED_FIELDS = new Set<string>(['data', ...BODY_FIELDS]);

/** The next page's input. Its query is always in `params`, whichever style the first page used. */
export function turnPage(input: ValueMap, overrides: ValueMap): ValueMap {
  const method = readMethod(overrides, readMethod(input));
  const before = readParts(input, readMethod(input));
  const changes = readParts(overrides, method);
  const url = overrides.url === undefined ? undefined : nextUrl(overrides.url, parseUrl(input.url));
  // A link to the next page knows better than the parameters of the page before.
  const inherited = Object.entries(before.query).filter(([name]) => !url?.searchParams.has(name));

  return {
    ...Object.fromEntries(
      Object.entries({ ...input, ...overrides }).filter(([field]) => !ROUTED_FIELDS.has(field)),
    ),
    ...(url && { url: url.href }),
    method,
    params: { ...Object.fromEntries(inherited), ...readMap(overrides, 'params'), ...changes.query },
    headers: { ...withLowerCaseNames(input), ...withLowerCaseNames(overrides) },
    ...nextBody(before.payload, changes.payload),
  };
}

function nextUrl(link: Value, current: URL): URL {
  return (typeof link === 'string' && link !== '' && parseWebAddress(link, current.href)) || parseUrl(link);
}

function withLowerCaseNames(fields: ValueMap): ValueMap {
  const headers = Object.entries(readMap(fields, 'headers'));
  return Object.fromEntries(headers.map(([name, value]) => [name.toLowerCase(), value]));
}

/** A new `body` keeps the encoding of a first page that used `json` or `form`. */
function nextBody(before: Payload | undefined, change: Payload | undefined): ValueMap {
  if (!change) return before ? { [before.field]: before.value } : {};
  return { [change.field === 'body' && before ? before.field : change.field]: change.value };
}
