import { pathsOf } from './route';
export const PROXY_PREFIX = '/noetl/';
const API_PREFIX = '/api/';
/** The same routes as the public listener has them, with `/api/X` at `/noetl/X`. */
export function proxied({ name, routes }) {
  return { name, routes: routes.flatMap(moved) };
}
function moved(route) {
  const [path, ...aliases] = pathsOf(route)
    .filter((original) => original.startsWith(API_PREFIX))
    .map((original) => original.replace(API_PREFIX, PROXY_PREFIX));
  return path ? [{ ...route, path, aliases, isProbe: false }] : [];
}
