import type { RequestParameters } from '../request-parameters';
import { type ApiRequest, type Handler, json, type Reply, type Routes } from '../route';
import { placeholderCollections, type Resource } from './json-placeholder-data';

const COLLECTIONS = new Map(Object.entries(placeholderCollections()));
const NOT_FOUND = json({}, 404);

/** JSONPlaceholder's REST routes. As there, a write is answered as if it had happened and changes nothing. */
export function jsonPlaceholderRoutes(): Routes {
  return {
    'GET /jsonplaceholder/:collection': onCollection(list),
    'POST /jsonplaceholder/:collection': onCollection((all, request) =>
      json({ ...submitted(request), id: all.length + 1 }, 201),
    ),
    'GET /jsonplaceholder/:collection/:id': onResource((resource) => resource),
    'PUT /jsonplaceholder/:collection/:id': onResource(({ id }, request) => ({ ...submitted(request), id })),
    'PATCH /jsonplaceholder/:collection/:id': onResource((resource, request) => ({
      ...resource,
      ...submitted(request),
    })),
    'DELETE /jsonplaceholder/:collection/:id': onResource(() => ({})),
    'GET /jsonplaceholder/:owners/:id/:collection': onCollection((all, request) => {
      const ownerKey = request.path.text('owners').replace(/s$/, 'Id');
      const ownerId = request.path.integer('id');
      const owned = all.filter((resource) => resource[ownerKey] === ownerId);
      return list(owned, request);
    }),
  };
}

function onCollection(answer: (all: Resource[], request: ApiRequest) => Reply): Handler {
  return (request) => {
    const all = COLLECTIONS.get(request.path.text('collection'));
    return all ? answer(all, request) : NOT_FOUND;
  };
}

function onResource(answer: (resource: Resource, request: ApiRequest) => object): Handler {
  return onCollection((all, request) => {
    const resource = all.find(({ id }) => String(id) === request.path.text('id'));
    return resource ? json(answer(resource, request)) : NOT_FOUND;
  });
}

/** A parameter named after a field filters on it; repeating the parameter allows several values. */
function list(all: Resource[], { url: { searchParams }, query }: ApiRequest): Reply {
  const matching = all.filter((resource) =>
    Object.entries(resource).every(
      ([field, value]) => !searchParams.has(field) || searchParams.getAll(field).includes(String(value)),
    ),
  );
  return json(requestedSlice(matching, query), 200, { 'x-total-count': String(matching.length) });
}

function requestedSlice(all: Resource[], query: RequestParameters): Resource[] {
  const paged = query.optional('_page') !== undefined;
  const limit = query.integer('_limit', { fallback: paged ? 10 : all.length });
  const start = paged
    ? (query.integer('_page', { min: 1 }) - 1) * limit
    : query.integer('_start', { fallback: 0 });
  return all.slice(start, query.integer('_end', { fallback: start + limit }));
}

function submitted({ headers, body }: ApiRequest): object {
  const text = body.toString();
  return headers['content-type']?.includes('json') && text !== ''
    ? (JSON.parse(text) as object)
    : Object.fromEntries(new URLSearchParams(text));
}
