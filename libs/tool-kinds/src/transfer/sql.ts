import { ToolError } from '@noetl/runner';
import type { Dialect } from '../sql/lexer';
import { quoteName, quoteTable } from '../sql/names';
import { sqlText } from '../sql/script';
import { splitStatements, textOf, type Statement } from '../sql/split';
import { nameList } from '../sql/table-write';
import { optionalText, requiredText, type End } from './end';
import { findColumn, namesOf, refuseRepeatedNames, type Column, type Row, type RowStream } from './rows';

/** The column of a staging table that keeps the order of the rows. */
export const POSITION = 'noetl_position';

/** A source's query, without the `;` and the comments around it, so that it can stand in parentheses. */
export function sourceQuery(end: End, dialect: Dialect, fold?: (name: string) => string): string {
  const table = optionalText(end, 'query') ? undefined : optionalText(end, 'table');
  return table ? `SELECT * FROM ${quoteTable(table, fold)}` : textOf(onlyStatement(end, dialect).tokens);
}

/** A target's `query`, if it has one, with each `%s` outside quotes and comments as a placeholder. */
export function rowStatement(end: End, dialect: Dialect, columns: readonly Column[]): string | undefined {
  if (optionalText(end, 'query') === undefined) return undefined;
  if (end.mode === 'replace') throw new ToolError('mode: replace needs a target table, in place of query');
  const parts = onlyStatement(end, dialect).tokens.map(({ text }) => text);
  let count = 0;
  for (let at = 0; at < parts.length; at++) {
    if (parts[at] !== '%') continue;
    if (parts[at + 1] === 's') parts.splice(at, 2, dialect === 'snowflake' ? '?' : `$${count + 1}`);
    else if (parts[at + 1] === '%') parts.splice(at, 1);
    if (parts[at] !== '%') count++;
  }
  if (count === columns.length) return parts.join('');
  throw new ToolError(
    `The target's query has ${count} of %s, for ${columns.length} columns: ${namesOf(columns).join(', ')}`,
  );
}

/** Runs a statement for each row, and counts them. */
export async function eachRow(rows: RowStream, run: (row: Row) => Promise<unknown>): Promise<number> {
  let count = 0;
  for await (const batch of rows.batches()) {
    for (const row of batch) await run(row);
    count += batch.length;
  }
  return count;
}

/** The columns of a table that the source's go into, in the source's order. */
export function matchColumns<T extends Column>(
  source: readonly Column[],
  existing: readonly T[],
  table: string,
): T[] {
  const matched = source.map(({ name }) => findColumn(existing, name, `The table ${table}`));
  refuseRepeatedNames(matched);
  return matched;
}

/** The columns that an upsert matches on. Empty in the other modes. */
export function upsertKeys({ fields, mode }: End, columns: readonly Column[]): string[] {
  if (mode !== 'upsert') return [];
  const keys = [fields['key'] ?? []].flat().map((key) => {
    if (typeof key === 'string') return findColumn(columns, key, 'The source').name;
    throw new ToolError("key must be a column's name, or a list of names");
  });
  return keys.length > 0 ? keys : namesOf(columns).slice(0, 1);
}

/** A query for the staged rows. One statement may not update a row twice, so of each key only the last is kept. */
export function stagedRows(stage: string, names: readonly string[], keys: readonly string[]): string {
  if (keys.length === 0) return `SELECT ${nameList(names)} FROM ${stage} AS staged`;
  const rank = `row_number() OVER (PARTITION BY ${nameList(keys)} ORDER BY ${POSITION} DESC)`;
  // NULL equals nothing, not even another NULL.
  const kept = ['noetl_rank = 1', ...keys.map((key) => `${quoteName(key)} IS NULL`)].join(' OR ');
  return `SELECT ${nameList(names)} FROM (SELECT *, ${rank} AS noetl_rank FROM ${stage} AS staged) AS ranked WHERE ${kept}`;
}

/** An upsert that, unlike ON CONFLICT, needs no unique index. */
export function mergeStatement(
  table: string,
  stage: string,
  names: readonly string[],
  keys: readonly string[],
): string {
  const incoming = (name: string): string => `incoming.${quoteName(name)}`;
  const matches = keys.map((key) => `existing.${quoteName(key)} = ${incoming(key)}`);
  const updates = names
    .filter((name) => !keys.includes(name))
    .map((name) => `${quoteName(name)} = ${incoming(name)}`);
  return [
    `MERGE INTO ${table} AS existing USING (${stagedRows(stage, names, keys)}) AS incoming ON ${matches.join(' AND ')}`,
    ...(updates.length > 0 ? [`WHEN MATCHED THEN UPDATE SET ${updates.join(', ')}`] : []),
    `WHEN NOT MATCHED THEN INSERT (${nameList(names)}) VALUES (${names.map(incoming).join(', ')})`,
  ].join(' ');
}

function onlyStatement(end: End, dialect: Dialect): Statement {
  const [statement, ...others] = splitStatements(sqlText(requiredText(end, 'query')), dialect);
  if (!statement || others.length > 0) throw new ToolError(`The ${end.role}'s query must be one statement`);
  return statement;
}
