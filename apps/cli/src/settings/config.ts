import { InputError, isFile, readDataFile } from '@noetl/local';
import { isMap, toText, type Value, type ValueMap } from '@noetl/template';
import { inHome } from './home';

export const RUNTIMES = ['auto', 'local', 'distributed'] as const;
export type Runtime = (typeof RUNTIMES)[number];

/** What `auth login` leaves in a context. All but the token outlasts a logout. */
interface SavedLogin {
  readonly token?: string;
  /** The open listener, if the local admin signed in through it. */
  readonly localApiUrl?: string;
}

export interface Context {
  readonly name: string;
  readonly server_url: string;
  readonly runtime: Runtime;
  /** Only if the server is known to be a public gateway. Never to be shown. */
  readonly login?: SavedLogin;
}

export interface Config {
  readonly contexts: readonly Context[];
  readonly current?: Context;
}

export function configFile(): string {
  return inHome('config.yaml');
}

export function readConfig(): Config {
  const file = configFile();
  const document = (isFile(file) ? readDataFile(file) : null) ?? {};
  const entries = isMap(document) && (document['contexts'] ?? {});
  if (!isMap(document) || !isMap(entries))
    throw new InputError(`${file} must be a map, whose "contexts" is a map of names`);

  const contexts = Object.entries(entries).map(([name, entry]) => readContext(name, entry));
  return {
    contexts,
    current: contexts.find(({ name }) => name === toText(document['current_context'] ?? '')),
  };
}

function readContext(name: string, entry: Value): Context {
  const fields = isMap(entry) ? entry : {};
  const { server_url } = fields;
  const runtime = RUNTIMES.find((each) => each === (fields['runtime'] ?? 'auto'));
  if (typeof server_url === 'string' && runtime)
    return { name, server_url, runtime, login: readLogin(fields) };
  throw new InputError(
    `${configFile()}: the context "${name}" needs a "server_url", and its "runtime" must be one of ${RUNTIMES.join(', ')}`,
  );
}

function readLogin(fields: ValueMap): SavedLogin | undefined {
  const textOf = (key: string): string | undefined => toText(fields[key] ?? '') || undefined;
  const token = textOf('gateway_session_token');
  return token || fields['gateway'] === true ? { token, localApiUrl: textOf('local_api_url') } : undefined;
}
