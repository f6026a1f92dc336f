import type { CorpusFile } from './corpus';

const URL_AUTHORITY = /\b([a-z][a-z0-9+]*):\/\/([^\s/"'`\\?#]*)/gi;
const LOOPBACK = /^(?:[^@]*@)?(?:127(?:\.\d+){3}|localhost|\[::1\])(?::\d+)?$/i;
const LOCAL_SCHEMES = new Set(['file', 'noetl']);

/** The origins that a file names and that are not plainly on loopback; a templated host counts as foreign. */
export function foreignUrls({ content }: CorpusFile): string[] {
  const foreign = [...content.matchAll(URL_AUTHORITY)]
    .filter(([, scheme = '', authority = '']) => !LOCAL_SCHEMES.has(scheme) && !LOOPBACK.test(authority))
    .map(([origin]) => origin);
  return [...new Set(foreign)];
}
