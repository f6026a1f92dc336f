import { UsageError } from '../exit';
import { readConfig } from '../settings/config';
import { editConfig } from '../settings/edit-config';
import { contextAt, contextBeside, type ServerFlags } from '../settings/endpoint';

interface Login {
  readonly url: string;
  readonly token: string;
  readonly auth0Domain?: string;
  readonly localApiUrl?: string;
}

/** The context of this gateway, or a name for a new one. Another server's is never taken over. */
export function contextNameFor({ url, localApiUrl }: Omit<Login, 'token'>, flags: ServerFlags): string {
  // The gateway of `up` may get another port at each start.
  const existing = contextAt(url, flags) ?? (localApiUrl && contextBeside(localApiUrl, flags));
  if (existing) return existing.name;
  const name = flags.context ?? url.replace(/^https?:\/\//, '');
  const other = readConfig().contexts.find((context) => context.name === name);
  if (!other) return name;
  throw new UsageError(
    `the context ${name} is for ${other.server_url}, and not for ${url}; name another with --context`,
  );
}

export function saveLogin(name: string, { url, token, auth0Domain, localApiUrl }: Login): void {
  const fields = {
    server_url: url,
    gateway: true,
    gateway_session_token: token,
    gateway_auth0_domain: auth0Domain,
    local_api_url: localApiUrl,
  };
  const becomesCurrent = readConfig().current === undefined;
  editConfig((config) => {
    for (const [key, value] of Object.entries(fields))
      if (value) config.setIn(['contexts', name, key], value);
    if (becomesCurrent) config.set('current_context', name);
  });
}

export function forgetToken(token: string): void {
  const holders = readConfig().contexts.filter(({ login }) => login?.token === token);
  if (holders.length === 0) return;
  editConfig((config) => {
    for (const { name } of holders) config.deleteIn(['contexts', name, 'gateway_session_token']);
  });
}
