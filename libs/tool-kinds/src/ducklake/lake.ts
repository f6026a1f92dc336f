import { resolve } from 'node:path';
import { ToolError, type Credential, type ToolCall } from '@noetl/runner';
import { toText, type ValueMap } from '@noetl/template';
import { readSecrets, type Secret } from '../duckdb/secrets';
import type { Session } from '../duckdb/session';
import { credentialConnection } from '../postgres/connection-settings';
import { quoteName, quoteText } from '../sql/names';

const CATALOG_SECRET = 'noetl_ducklake_catalog';
const URL_START = /^[a-z][a-z0-9+.-]*:\/\//i;

export interface Lake {
  readonly name: string;
  readonly secrets: readonly Secret[];
  /** The statements that attach it, once the secrets exist. */
  readonly attach: readonly string[];
}

export function readLake(call: ToolCall, workingDirectory: string): Lake {
  const { catalog_name = '', data_path = '', use_catalog } = call.input;
  const [name, path] = [toText(catalog_name), toText(data_path)];
  if (path === '') throw new ToolError('data_path must not be empty', { kind: 'schema' });
  const catalog = catalogCredential(call);

  // DuckDB shows an attachment's path in errors and listings, so the login goes by a secret instead.
  const target = quoteText(`ducklake:postgres:${publicSettings(catalog)}`);
  const dataPath = quoteText(URL_START.test(path) ? path : resolve(workingDirectory, path));
  const attach = `ATTACH ${target} AS ${quoteName(name)} (DATA_PATH ${dataPath}, META_SECRET '${CATALOG_SECRET}')`;
  return {
    name,
    secrets: [...readSecrets(call.auth), ...readSecrets({ aliases: { [CATALOG_SECRET]: catalog } })],
    attach: use_catalog ? [attach, `USE ${quoteName(name)}`] : [attach],
  };
}

export async function catalogInfo(session: Session, name: string): Promise<ValueMap> {
  const lake = quoteText(name);
  const snapshots = await session.run(`SELECT count(*), max(snapshot_id) FROM ducklake_snapshots(${lake})`);
  const tables = await session.run(
    `SELECT table_name FROM duckdb_tables() WHERE database_name = ${lake} ORDER BY 1`,
  );
  const [count = 0, latest = null] = snapshots.rows[0] ?? [];
  return {
    catalog_name: name,
    snapshot_count: count,
    latest_snapshot: latest,
    table_count: tables.count,
    tables: tables.rows.flat(),
  };
}

function catalogCredential({ input: { catalog_connection: dsn }, auth }: ToolCall): Credential {
  if (dsn) return { name: 'catalog_connection', type: 'postgres', data: { dsn } };
  const given = auth.credential ? [auth.credential] : Object.values(auth.aliases);
  const [only, ...others] = given.filter(({ type }) => type === 'postgres');
  if (only && others.length === 0) return only;
  throw new ToolError('A ducklake task needs catalog_connection, or exactly one postgres credential in auth');
}

/** In libpq's syntax. A DuckDB secret has no place for the TLS settings. */
function publicSettings(catalog: Credential): string {
  const { database: dbname, sslmode, sslrootcert, sslcert, sslkey } = credentialConnection(catalog);
  return Object.entries({ dbname, sslmode, sslrootcert, sslcert, sslkey })
    .flatMap(([key, value]) => (value === undefined ? [] : `${key}='${value.replace(/['\\]/g, '\\$&')}'`))
    .join(' ');
}
