import { addAbortSignal } from 'node:stream';
import { copyOut } from '../../postgres/copy-out';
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
    const copyText = (): AsyncIterable<Buffer> => copyRows(session, end, query);
    return consume({ columns, copyText, batches: () => fromCopyText(copyText(), columns) });
  });
};

async function* copyRows(session: Session, end: End, query: string): AsyncGenerator<Buffer> {
  const statement = `COPY (${query}) TO STDOUT`;
  try {
    yield* session.stream((client) => addAbortSignal(end.signal, copyOut(client, statement)));
  } catch (error) {
    throw failure(error, end);
  }
  // This frees the source's locks, which a target that replaces the same table is about to wait for.
  await execute(session, end, 'COMMIT');
}
