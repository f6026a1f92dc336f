import { didYouMean } from '@noetl/dsl';
import { CommandError, EXIT } from '../exit';
import { present, success, type JsonFlag } from '../output/messages';
import { fieldList, table } from '../output/table';
import { isAddressOf, normalUrl } from '../settings/address';
import { readConfig, type Context, type Runtime } from '../settings/config';
import { editConfig } from '../settings/edit-config';

interface AddFlags {
  readonly serverUrl: string;
  readonly runtime?: Runtime;
  readonly auth0Domain?: string;
  readonly setCurrent?: boolean;
}

const LOGIN_KEYS = ['gateway', 'gateway_session_token', 'local_api_url'];
const HOW_TO_ADD = 'add one with "noetl context add NAME --server-url URL"';

export function addContext(name: string, { serverUrl, runtime, auth0Domain, setCurrent }: AddFlags): number {
  const fields = { server_url: normalUrl(serverUrl), runtime, gateway_auth0_domain: auth0Domain };
  const { contexts } = readConfig();
  const becomesCurrent = setCurrent || contexts.length === 0;
  const moves = contexts.some(
    (each) => each.name === name && !isAddressOf(fields.server_url, each.server_url),
  );
  editConfig((config) => {
    // One server's token must not reach another.
    if (moves) for (const key of LOGIN_KEYS) config.deleteIn(['contexts', name, key]);
    for (const [key, value] of Object.entries(fields))
      if (value) config.setIn(['contexts', name, key], value);
    if (becomesCurrent) config.set('current_context', name);
  });
  return done(`saved the context ${name}${becomesCurrent ? ', which is now in use' : ''}`);
}

export function listContexts(flags: JsonFlag): number {
  const { contexts, current } = readConfig();
  present({ current_context: current?.name ?? null, contexts: contexts.map(shown) }, flags, () =>
    contexts.length > 0
      ? table(contexts.map((context) => ({ '': context === current ? '*' : '', ...shown(context) })))
      : `There are no contexts; ${HOW_TO_ADD}\n`,
  );
  return EXIT.success;
}

export function showContext(flags: JsonFlag): number {
  present(shown(currentContext()), flags, fieldList);
  return EXIT.success;
}

export function useContext(name: string): number {
  const { server_url } = contextNamed(name);
  editConfig((config) => config.set('current_context', name));
  return done(`using ${name}, at ${server_url}`);
}

export function setRuntime(runtime: Runtime): number {
  const { name } = currentContext();
  editConfig((config) => config.setIn(['contexts', name, 'runtime'], runtime));
  return done(`the runtime of ${name} is ${runtime}`);
}

export function deleteContext(name: string): number {
  const wasCurrent = contextNamed(name).name === readConfig().current?.name;
  editConfig((config) => {
    config.deleteIn(['contexts', name]);
    if (wasCurrent) config.delete('current_context');
  });
  return done(`deleted the context ${name}${wasCurrent ? '; none is in use now' : ''}`);
}

function shown({ name, server_url, runtime }: Context): Record<string, string> {
  return { name, server_url, runtime };
}

function currentContext(): Context {
  const { contexts, current } = readConfig();
  if (current) return current;
  const advice = contexts.length > 0 ? 'choose one with "noetl context use NAME"' : HOW_TO_ADD;
  throw new CommandError(`no context is in use; ${advice}`);
}

function contextNamed(name: string): Context {
  const { contexts } = readConfig();
  const context = contexts.find((each) => each.name === name);
  if (context) return context;
  const names = contexts.map((each) => each.name);
  throw new CommandError(`there is no context "${name}"${didYouMean(name, names)}`);
}

function done(message: string): number {
  process.stdout.write(success(message));
  return EXIT.success;
}
