import { ToolError } from '@noetl/runner';
import type { FieldDef } from 'pg';
import { taskConnection } from '../../postgres/connection-settings';
import { toToolError } from '../../postgres/errors';
import { Pool } from '../../postgres/pool';
import { hostLimits } from '../../postgres/pool-limits';
import type { Session } from '../../postgres/session';
import type { End } from '../end';
import type { Column, ColumnType } from '../rows';

/** Whatever the server's defaults, values are then written in forms that any other reads back alike. */
const BEGIN = `BEGIN; SET LOCAL DateStyle = ISO; SET LOCAL IntervalStyle = postgres; SET LOCAL bytea_output = hex;
  SET LOCAL extra_float_digits = 3; SET LOCAL client_encoding = UTF8`;

/** By OID. A value of any other type travels as Postgres writes it. */
const TYPES = new Map<number, ColumnType>([
  [16, 'boolean'],
  [17, 'bytes'],
  [20, 'integer'],
  [21, 'integer'],
  [23, 'integer'],
  [114, 'json'],
  [700, 'float'],
  [701, 'float'],
  [1082, 'date'],
  [1083, 'time'],
  [1114, 'timestamp'],
  [1184, 'timestamptz'],
  [1700, 'decimal'],
  [3802, 'json'],
]);

/**
 * Opens a transaction on a connection of its own. Were it from the tasks' pool, transfers that each
 * held a source's connection could wait for ever for a target's.
 */
export function inTransaction<T>(end: End, work: (session: Session) => Promise<T>): Promise<T> {
  const { call, auth, host, signal, role } = end;
  if (!auth.credential) throw new ToolError(`The postgres ${role} needs auth, the name of a credential`);
  const settings = taskConnection({ ...call, auth, input: {}, args: {} });
  return new Pool(settings, hostLimits(host.settings), false).use(signal, async (session) => {
    await execute(session, end, BEGIN);
    return work(session);
  });
}

/** Gives the columns of the statement's result. */
export async function execute(
  session: Session,
  end: End,
  text: string,
  values?: unknown[],
): Promise<Column[]> {
  try {
    const { fields = [] } = await session.drive<{ fields?: FieldDef[] }>(end.signal, (client) =>
      client.query(text, values),
    );
    return fields.map(columnOf);
  } catch (error) {
    throw failure(error, end);
  }
}

/** A `ToolError` is already explained, and may be the other end's. */
export function failure(error: unknown, { role }: End): ToolError {
  return error instanceof ToolError ? error : toToolError(error, `The postgres ${role} failed`);
}

function columnOf({ name, dataTypeID, dataTypeModifier }: FieldDef): Column {
  const type = TYPES.get(dataTypeID) ?? 'text';
  // A numeric's modifier is its precision and scale in 16 bits each, plus 4.
  const packed = dataTypeModifier - 4;
  return type === 'decimal' && packed > 0
    ? { name, type, digits: { precision: packed >> 16, scale: packed & 0xffff } }
    : { name, type };
}
