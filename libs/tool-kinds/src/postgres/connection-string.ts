import { ToolError } from '@noetl/runner';

type Fields = Record<string, string>;

// `URL` refuses the forms that name a socket folder, such as postgresql://user@/db?host=/run.
const URL_FORM =
  /^postgres(?:ql)?:\/\/(?:(?<user>[^:/?]*)(?::(?<password>[^/]*))?@)?(?:\[(?<ipv6>[^\]]*)\]|(?<host>[^:/?@]*))(?::(?<port>\d*))?(?:\/(?<dbname>[^?]*))?(?:\?(?<query>.*))?$/;
const PAIR = /\s*(\w+)\s*=\s*(?:'((?:[^'\\]|\\.)*)'|((?:[^\s'\\]|\\.)+))\s*/gy;

/** The settings in a connection URL or a `key=value` string, under libpq's names. */
export function parseConnectionString(text: string): Fields {
  const fields = parseUrl(text.trim()) ?? parsePairs(text);
  if (fields) return fields;
  // The text may hold a password, so the error does not show it.
  throw new ToolError(
    'The connection string is neither a postgresql:// URL, with special characters percent-encoded, nor key=value pairs',
  );
}

function parseUrl(text: string): Fields | undefined {
  const groups = URL_FORM.exec(text)?.groups;
  if (!groups) return undefined;
  const { query = '', ipv6, ...parts } = groups;
  const pairs = query.split('&').map((pair) => pair.split(/=(.*)/, 2));
  const entries = [...Object.entries({ ...parts, host: ipv6 ?? parts['host'] }), ...pairs];
  try {
    return Object.fromEntries(entries.map(([key = '', value = '']) => [key, decodeURIComponent(value)]));
  } catch {
    return undefined;
  }
}

function parsePairs(text: string): Fields | undefined {
  if (text.replace(PAIR, '') !== '') return undefined;
  const pairs = [...text.matchAll(PAIR)];
  return Object.fromEntries(
    pairs.map(([, key = '', quoted, bare = '']) => [key, (quoted ?? bare).replace(/\\(.)/g, '$1')]),
  );
}
