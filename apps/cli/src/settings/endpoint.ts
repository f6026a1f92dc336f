import { UsageError } from '../exit';
import { DEFAULT_GATEWAY_PORT, DEFAULT_PORT, isAddressOf, normalUrl, urlAt } from './address';
import { readConfig, type Context } from './config';

export interface ServerFlags {
  readonly endpoint?: string;
  readonly serverUrl?: string;
  readonly host?: string;
  readonly port?: number;
  readonly context?: string;
  readonly gateway?: boolean;
  readonly sessionToken?: string;
}

/** Where the API is, and how to be let in. */
export interface Endpoint {
  readonly url: string;
  /** The public listener, which takes a user's token. The open one takes the service token. */
  readonly isGateway: boolean;
  readonly token?: string;
}

export function chooseEndpoint(flags: ServerFlags): Endpoint {
  const url = chooseUrl(flags, DEFAULT_PORT);
  const wantsGateway =
    flags.gateway ??
    gatewayByEnvironment() ??
    (url.includes('gateway.') || contextAt(url, flags)?.login !== undefined);
  return wantsGateway ? chooseGateway(flags) : openEndpoint(url);
}

export function chooseGateway(flags: ServerFlags): Endpoint {
  const named = chooseUrl(flags, DEFAULT_GATEWAY_PORT);
  const beside = contextBeside(named, flags);
  const url = beside ? normalUrl(beside.server_url) : named;
  const given = flags.sessionToken ?? (process.env['NOETL_SESSION_TOKEN'] || undefined);
  return gatewayEndpoint(url, given ?? contextAt(url, flags)?.login?.token);
}

/** The chosen server, or the open listener beside it if a local admin has signed in there. */
export function chooseOpenEndpoint(flags: ServerFlags): Endpoint {
  const url = chooseUrl(flags, DEFAULT_PORT);
  return openEndpoint(contextAt(url, flags)?.login?.localApiUrl ?? url);
}

export function gatewayEndpoint(url: string, token?: string): Endpoint {
  return { url, isGateway: true, token: checked(token, 'a session or API token') };
}

export function openEndpoint(address: string): Endpoint {
  const token = checked(process.env['NOETL_SERVICE_TOKEN'] || undefined, 'NOETL_SERVICE_TOKEN');
  return { url: normalUrl(address), isGateway: false, token };
}

/** A saved token is found only through this, and so goes to no server but its context's. */
export function contextAt(url: string, flags: ServerFlags): Context | undefined {
  return candidates(flags).find(({ server_url }) => isAddressOf(url, server_url));
}

/** That of the gateway which a local admin's login has found through this open listener. */
export function contextBeside(apiUrl: string, flags: ServerFlags): Context | undefined {
  return candidates(flags).find(({ login }) => isAddressOf(apiUrl, login?.localApiUrl));
}

/** The context that `--context` names, or else all of them with the current one first. */
function candidates({ context }: ServerFlags): Context[] {
  const { contexts, current } = readConfig();
  if (context !== undefined) return contexts.filter(({ name }) => name === context);
  return [current ?? [], contexts].flat();
}

/** The flags, else `NOETL_SERVER_URL`, else the current context, else this machine. */
function chooseUrl(flags: ServerFlags, defaultPort: number): string {
  const { endpoint, serverUrl, host, port, context } = flags;
  const byAddress = host === undefined && port === undefined ? undefined : urlAt(host, port ?? defaultPort);
  const byName = context === undefined ? undefined : candidates(flags)[0]?.server_url;
  const byEnvironment = process.env['NOETL_SERVER_URL'] || undefined;
  const given = endpoint ?? serverUrl ?? byAddress ?? byName ?? byEnvironment;
  return normalUrl(given ?? readConfig().current?.server_url ?? urlAt(undefined, defaultPort));
}

function gatewayByEnvironment(): boolean | undefined {
  const value = process.env['NOETL_USE_GATEWAY'];
  if (!value) return undefined;
  if (/^(1|true|yes|on)$/i.test(value)) return true;
  if (/^(0|false|no|off)$/i.test(value)) return false;
  throw new UsageError(`NOETL_USE_GATEWAY must be true or false, and not "${value}"`);
}

function checked(token: string | undefined, name: string): string | undefined {
  if (token === undefined || /^[!-~]+$/.test(token)) return token;
  throw new UsageError(`${name} must be printable ASCII, without spaces`);
}
