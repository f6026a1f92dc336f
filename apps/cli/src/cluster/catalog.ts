import type { CatalogEntry, CredentialView, ExecutionItem } from '@noetl/messaging';
import { stringifyJson } from '@noetl/template';
import { catalogName } from '../commands/reference';
import { EXIT } from '../exit';
import { duration, plural } from '../output/format';
import { present, success, type JsonFlag } from '../output/messages';
import { fieldList, table } from '../output/table';
import { fetchEntry } from '../server/catalog';
import type { Server } from '../server/server';

interface CredentialFlags extends JsonFlag {
  readonly includeData?: boolean;
}

export async function list(server: Server, type: string, flags: JsonFlag): Promise<number> {
  const show = (body: unknown, rows: readonly object[]): void =>
    present(body, flags, () =>
      rows.length > 0 ? table(rows) : `${server.url} has nothing of the type "${type}"\n`,
    );

  if (/^credentials?$/i.test(type)) {
    const body = await server.get<{ items: CredentialView[] }>('/credentials');
    show(body, body.items.map(credentialRow));
  } else if (/^executions?$/i.test(type)) {
    const body = await server.get<ExecutionItem[]>('/executions');
    show(body, body.map(executionRow));
  } else {
    const body = await server.post<{ entries: CatalogEntry[] }>('/catalog/list', { resource_type: type });
    show(body, latestVersions(body.entries).map(entryRow));
  }
  return EXIT.success;
}

export async function getEntry(server: Server, name: string, flags: JsonFlag): Promise<number> {
  present(await fetchEntry(server, catalogName(name)), flags, ({ content }) => content.replace(/\n?$/, '\n'));
  return EXIT.success;
}

export async function getCredential(server: Server, name: string, flags: CredentialFlags): Promise<number> {
  const path = `/credentials/${encodeURIComponent(name)}?include_data=${flags.includeData ?? false}`;
  present(await server.get<CredentialView>(path), flags, (credential) =>
    fieldList({
      ...credentialRow(credential),
      data: credential.data ? stringifyJson(credential.data) : 'hidden; --include-data shows it',
    }),
  );
  return EXIT.success;
}

export async function rotateCredentials(server: Server, flags: JsonFlag): Promise<number> {
  present(
    await server.post<{ rotated: number; total: number }>('/credentials/rotate'),
    flags,
    ({ rotated, total }) =>
      success(`encrypted ${rotated} of ${plural(total, 'credential')} anew; all are under the current key`),
  );
  return EXIT.success;
}

/** The server lists every version, newest first. */
function latestVersions(entries: readonly CatalogEntry[]): CatalogEntry[] {
  const byPath = new Map(entries.toReversed().map((entry) => [entry.path, entry]));
  return [...byPath.values()].sort((a, b) => (a.path < b.path ? -1 : 1));
}

function entryRow({ path, version, created_at }: CatalogEntry): object {
  return { path, version, registered: toSecond(created_at) };
}

function credentialRow({
  name,
  type,
  tags,
  description,
  updated_at,
}: CredentialView): Record<string, string | null> {
  return { name, type, updated: toSecond(updated_at), tags: tags.join(', '), description };
}

function executionRow({ execution_id, path, version, status, start_time, end_time }: ExecutionItem): object {
  const took = end_time && duration(Date.parse(end_time) - Date.parse(start_time));
  return { id: execution_id, playbook: `${path}@${version}`, status, started: toSecond(start_time), took };
}

function toSecond(time: string): string {
  return time.replace(/\.\d+/, '');
}
