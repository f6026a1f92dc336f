import { UsageError } from '../exit';
import { readConfig } from './config';

export const DEFAULT_PORT = 8082;

export interface ServerFlags {
  readonly endpoint?: string;
  readonly serverUrl?: string;
  readonly host?: string;
  readonly port?: number;
}

/** Where the API is, and how to be let in. */
export interface Endpoint {
  /** As it is shown to the user. */
  readonly url: string;
  /** What the paths of the API are added to. */
  readonly apiUrl: string;
  readonly headers: Readonly<Record<string, string>>;
}

/** The flags, else `NOETL_SERVER_URL`, else the current context, else this machine. */
export function chooseEndpoint({ endpoint, serverUrl, host, port }: ServerFlags): Endpoint {
  const byAddress = host === undefined && port === undefined ? undefined : urlAt(host, port);
  const byEnvironment = process.env['NOETL_SERVER_URL'] || undefined;
  return endpointAt(
    endpoint ?? serverUrl ?? byAddress ?? byEnvironment ?? readConfig().current?.server_url ?? urlAt(),
  );
}

export function endpointAt(address: string): Endpoint {
  const url = normalUrl(address);
  const token = process.env['NOETL_SERVICE_TOKEN'];
  if (token && !/^[!-~]+$/.test(token))
    throw new UsageError('NOETL_SERVICE_TOKEN must be printable ASCII, without spaces');
  return { url, apiUrl: `${url}/api`, headers: token ? { authorization: `Bearer ${token}` } : {} };
}

/** The scheme may be left out, and `/api` may be left on. */
export function normalUrl(address: string): string {
  const text = address.includes('://') ? address : `http://${address}`;
  const url = URL.canParse(text) ? new URL(text) : undefined;
  if (url?.username || url?.password)
    throw new UsageError("a server's URL takes no login; put the token in NOETL_SERVICE_TOKEN");
  if (!url || !['http:', 'https:'].includes(url.protocol))
    throw new UsageError(`"${address}" is not a server's URL, such as ${urlAt()}`);
  return url.origin + url.pathname.replace(/(\/api)?\/*$/, '');
}

export function urlAt(host = 'localhost', port: number | string = DEFAULT_PORT): string {
  return `http://${/^[\da-f]*:[\da-f]*:[\da-f:.]*$/i.test(host) ? `[${host}]` : host}:${port}`;
}
