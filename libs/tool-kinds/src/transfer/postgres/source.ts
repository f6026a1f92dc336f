import { addAbortSignal } from 'node:stream';
import { to as copyTo } from 'pg-copy-streams';
import type { Session } from '../../postgres/session';
import { foldName } from '../../sql/names';
import type { End, Source } from '../end';
import { sourceQuery } from '../sql';
import { execute, failure, inTransaction } from './connection';
import { fromCopyText } from './copy-text';

export const read: Source = (end, consume) => {
  const query = sourceQuery(end, 'postgres', foldName);
  return inTransaction(end, async (session) => {
    const columns = await execute(session, end, `SELECT * FROM (${query}) AS source LIMIT 0`);
    const copyText = (): AsyncIterable<Buffer> => copyOut(session, end, query);
    return consume({ columns, copyText, batches: () => fromCopyText(copyText(), columns) });
  });
};

async function* copyOut(session: Session, end: End, query: string): AsyncGenerator<Buffer> {
  // The driver reports the end of the connection even to a COPY that nobody reads any more.
  const copy = copyTo(`COPY (${query}) TO STDOUT`).on('error', () => undefined);
  try {
    yield* session.stream((client) => addAbortSignal(end.signal, client.query(copy)));
  } catch (error) {
    throw failure(error, end);
  }
  // This frees the source's locks, which a target that replaces the same table is about to wait for.
  await execute(session, end, 'COMMIT');
}
