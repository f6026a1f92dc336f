import type { SchemaReport, StatementResult } from '@noetl/messaging';
import { CommandError, EXIT } from '../exit';
import { plural, printJson } from '../output/format';
import { present, success, type JsonFlag } from '../output/messages';
import { outputStyle } from '../output/style';
import { table } from '../output/table';
import type { Server } from '../server/server';

interface QueryFlags extends JsonFlag {
  readonly schema?: string;
  readonly credential?: string;
  readonly format: 'table' | 'json';
}

export async function query(server: Server, sql: string, flags: QueryFlags): Promise<number> {
  const { schema, credential } = flags;
  const answer = await server.post<StatementResult>('/postgres/execute', { query: sql, schema, credential });
  const isJson = flags.json || flags.format === 'json';
  if (isJson) printJson(answer);
  if (answer.status === 'error') throw new CommandError(answer.error ?? 'the statement failed');

  const rows = (answer.result ?? []) as readonly object[];
  if (!isJson)
    process.stdout.write(
      `${rows.length > 0 ? table(rows) : ''}${outputStyle.dim(plural(rows.length, 'row'))}\n`,
    );
  return EXIT.success;
}

export async function initDatabase(server: Server, flags: JsonFlag): Promise<number> {
  present(await server.post<Pick<SchemaReport, 'tables'>>('/db/init'), flags, ({ tables }) =>
    success(`${plural(tables.length, 'system table')} are up to date`),
  );
  return EXIT.success;
}

export async function validateDatabase(server: Server, flags: JsonFlag): Promise<number> {
  const report = await server.get<SchemaReport>('/db/validate');
  const isValid = report.missing.length === 0;
  present(report, flags, ({ tables, missing }) =>
    isValid
      ? success(`all ${plural(tables.length, 'system table')} exist`)
      : `${outputStyle.red('✗')} missing: ${missing.join(', ')}\n`,
  );
  return isValid ? EXIT.success : EXIT.failure;
}
