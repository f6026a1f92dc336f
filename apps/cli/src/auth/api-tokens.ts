import type { ApiToken } from '@noetl/messaging';
import { EXIT } from '../exit';
import { present, success, type JsonFlag } from '../output/messages';
import { table } from '../output/table';
import type { Server } from '../server/server';

interface CreateFlags extends JsonFlag {
  readonly role: string;
  readonly days: number;
}

export async function createToken(gateway: Server, name: string, flags: CreateFlags): Promise<number> {
  const { role, days } = flags;
  const created = await gateway.post<ApiToken & { token: string }>('/auth/tokens', { name, role, days });
  // The token has stdout to itself, so that it can be piped into a store of secrets.
  process.stderr.write(
    `API token ${created.id} has the role ${role} until ${created.expires_at}. It is shown only this once.\n`,
  );
  present(created, flags, ({ token }) => `${token}\n`);
  return EXIT.success;
}

export async function listTokens(gateway: Server, flags: JsonFlag): Promise<number> {
  present(await gateway.get<{ items: ApiToken[] }>('/auth/tokens'), flags, ({ items }) =>
    items.length > 0 ? table(items) : 'There are no API tokens\n',
  );
  return EXIT.success;
}

export async function revokeToken(gateway: Server, id: number, flags: JsonFlag): Promise<number> {
  present(await gateway.delete<ApiToken>(`/auth/tokens/${id}`), flags, ({ name }) =>
    success(`revoked API token ${id}, "${name}"`),
  );
  return EXIT.success;
}
