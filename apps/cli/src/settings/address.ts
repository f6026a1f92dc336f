import { UsageError } from '../exit';

export const DEFAULT_PORT = 8082;
export const DEFAULT_GATEWAY_PORT = 8090;

/** The scheme may be left out, and `/api` may be left on. */
export function normalUrl(address: string): string {
  const url = parse(address);
  if (url?.username || url?.password)
    throw new UsageError("a server's URL takes no login; put the token in NOETL_SERVICE_TOKEN");
  if (!url || !['http:', 'https:'].includes(url.protocol))
    throw new UsageError(`"${address}" is not a server's URL, such as ${urlAt()}`);
  return baseOf(url);
}

/** Whether an address as a file has it, which may be no URL at all, stands for this normal URL. */
export function isAddressOf(url: string, address: string | undefined): boolean {
  const parsed = address === undefined ? undefined : parse(address);
  return parsed !== undefined && baseOf(parsed) === url;
}

export function isOnLoopback(url: string): boolean {
  return /^(localhost|127(\.\d+){3}|\[::1\])$/.test(new URL(url).hostname);
}

export function urlAt(host = 'localhost', port: number | string = DEFAULT_PORT): string {
  return `http://${/^[\da-f]*:[\da-f]*:[\da-f:.]*$/i.test(host) ? `[${host}]` : host}:${port}`;
}

function parse(address: string): URL | undefined {
  const text = address.includes('://') ? address : `http://${address}`;
  return URL.canParse(text) ? new URL(text) : undefined;
}

function baseOf({ origin, pathname }: URL): string {
  return origin + pathname.replace(/(\/api)?\/*$/, '');
}
