import { decimalValue } from '../sql/scalars';
import type { SourceEnd } from './end';
import { BATCH_ROWS, type Cell, type Column, type ColumnType, type Row, type RowStream } from './rows';

const TOKEN = /"[^"\\]*(?:\\.[^"\\]*)*"|[{}[\],:]/g;
const NUMBER = /^-?(?:0|[1-9]\d*)(?:\.\d+)?(?:e[+-]?\d+)?$/i;

/** Gives the texts of valid JSON objects, from the first each time that it is called. */
type Records = () => AsyncIterable<string> | Iterable<string>;

/** Records as rows. They are read twice, as a key or a wider type may first appear in the last of them. */
export async function recordRows(records: Records, { mapped, call }: SourceEnd): Promise<RowStream> {
  const types = new Map<string, ColumnType | undefined>(mapped?.map((field) => [field, undefined]));
  const unseen = new Set<string>();
  let isFirst = true;
  for await (const record of records()) {
    if (isFirst) mapped?.forEach((field) => unseen.add(field));
    isFirst = false;
    const members = membersOf(record);
    for (const field of mapped ?? members.keys()) {
      const json = fieldOf(members, field);
      if (json !== undefined) unseen.delete(field);
      types.set(field, widened(types.get(field), typeOf(json)));
    }
  }
  for (const field of unseen) call.log('stderr', `No record has the mapped field "${field}", so it is NULL`);

  const columns = [...types].map(([name, type = 'text']) => ({ name, type }));
  return {
    columns,
    async *batches(wanted = []) {
      const keepsJson = columns.map(({ type }, at) => (wanted[at] ?? type) === 'json');
      let batch: Row[] = [];
      for await (const record of records()) {
        const members = membersOf(record);
        if (
          batch.push(columns.map(({ name }, at) => cellOf(fieldOf(members, name), keepsJson[at]))) <
          BATCH_ROWS
        )
          continue;
        yield batch;
        batch = [];
      }
      yield batch;
    },
  };
}

/** A row as a JSON object on one line. */
export function recordText(columns: readonly Column[], row: Row): string {
  const members = columns.map(
    ({ name, type }, at) => `${JSON.stringify(name)}:${jsonOf(row[at] ?? null, type)}`,
  );
  return `{${members.join(',')}}`;
}

/** The JSON text of each value in an object or a list, as written: parsing would round long numbers. */
function membersOf(json: string): Map<string, string> {
  const members = new Map<string, string>();
  let depth = 0;
  let start = 0;
  let key: string | undefined;
  for (const { 0: token, index } of json.matchAll(TOKEN)) {
    if (token === '{' || token === '[') {
      if (++depth === 1) start = index + 1;
    } else if (depth === 1 && !token.startsWith('"')) {
      const text = json.slice(start, index).trim();
      start = index + 1;
      if (token === ':') key = JSON.parse(text) as string;
      else if (text !== '') members.set(key ?? String(members.size), text);
    }
    if (token === '}' || token === ']') depth--;
  }
  return members;
}

/** A key that itself holds dots beats a path. */
function fieldOf(members: ReadonlyMap<string, string>, field: string): string | undefined {
  const own = members.get(field);
  if (own !== undefined) return own;
  const [head = '', rest] = field.split(/\.(.*)/s);
  const inner = members.get(head);
  return inner === undefined || rest === undefined ? undefined : fieldOf(membersOf(inner), rest);
}

function typeOf(json = 'null'): ColumnType | undefined {
  if (json === 'null') return undefined;
  if (json === 'true' || json === 'false') return 'boolean';
  if (json.startsWith('"')) return 'text';
  if (!NUMBER.test(json)) return 'json';
  if (/^-?\d+$/.test(json)) return BigInt.asIntN(64, BigInt(json)) === BigInt(json) ? 'integer' : 'decimal';
  return typeof decimalValue(json) === 'number' ? 'float' : 'decimal';
}

function widened(a: ColumnType | undefined, b: ColumnType | undefined): ColumnType | undefined {
  if (a === undefined || b === undefined || a === b) return a ?? b;
  if (a === 'json' || b === 'json') return 'json';
  if ([a, b].some((type) => type === 'text' || type === 'boolean')) return 'text';
  return a === 'decimal' || b === 'decimal' ? 'decimal' : 'float';
}

function cellOf(json = 'null', keepsJson = false): Cell {
  if (json === 'null') return null;
  return json.startsWith('"') && !keepsJson ? (JSON.parse(json) as string) : json;
}

function jsonOf(cell: Cell, type: ColumnType): string {
  if (cell === null) return 'null';
  if (type === 'boolean') return cell;
  // In JSON a line break can only stand between tokens.
  if (type === 'json') return cell.replace(/[\r\n]\s*/g, '');
  const isNumber = (type === 'integer' || type === 'float' || type === 'decimal') && NUMBER.test(cell);
  return isNumber ? cell : JSON.stringify(cell);
}
