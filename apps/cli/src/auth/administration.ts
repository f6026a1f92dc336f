import { EXIT } from '../exit';
import { present, success, type JsonFlag } from '../output/messages';
import { fieldList } from '../output/table';
import { Server } from '../server/server';
import { chooseOpenEndpoint, type ServerFlags } from '../settings/endpoint';
import { describeLink, requestLink } from './local-admin';

interface Bootstrapped {
  readonly registered: readonly string[];
  readonly unchanged: readonly string[];
}

export async function bootstrap(server: Server, flags: JsonFlag): Promise<number> {
  present(
    await server.post<Bootstrapped>('/auth/bootstrap'),
    flags,
    ({ registered, unchanged }) =>
      success('the system credentials, the system playbooks and the auth schema are up to date') +
      fieldList({ registered: registered.join(', '), unchanged: String(unchanged.length) }),
  );
  return EXIT.success;
}

export async function printLink(flags: ServerFlags & JsonFlag): Promise<number> {
  present(await requestLink(new Server(chooseOpenEndpoint(flags))), flags, ({ url }) => describeLink(url));
  return EXIT.success;
}
