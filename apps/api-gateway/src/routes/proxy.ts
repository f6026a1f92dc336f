import { pathsOf, type Feature, type Route } from './route';

export const PROXY_PREFIX = '/noetl/';
const API_PREFIX = '/api/';

/** The same routes as the public listener has them, with `/api/X` at `/noetl/X`. */
export function proxied({ name, routes }: Feature): Feature {
  return { name, routes: routes.flatMap(moved) };
}

function moved(route: Route): Route[] {
  const [path, ...aliases] = pathsOf(route)
    .filter((original) => original.startsWith(API_PREFIX))
    .map((original) => original.replace(API_PREFIX, PROXY_PREFIX));
  return path ? [{ ...route, path, aliases, isProbe: false }] : [];
}
