/** Without the query, which may hold what should not be logged. */
export function pathOf({ url }) {
  return url.replace(/\?.*/s, '');
}
