import { createDatabase, startPostgres, type TestDatabase } from '@noetl/testing';
import { medians } from '../rounds';
import type { Suite, Target, Trial } from '../suite';
import { command, peakMemory, playbookRun } from '../trials';

const CREATE =
  'CREATE TABLE orders (id bigint, customer text, total numeric(12, 2), placed timestamptz, details jsonb)';
const FILL = `INSERT INTO orders
  SELECT n, md5(n::text), n / 100.0, now() - n * interval '1 second', jsonb_build_object('items', n % 7)
  FROM generate_series(1, 1000000) AS n`;
const MILLION = 'SELECT * FROM orders';
const TEN_MILLION = Array(10).fill(MILLION).join(' UNION ALL ');
const PSQL_PIPE = `psql -X "$1" -c 'COPY (${MILLION}) TO STDOUT' | psql -X "$2" -c 'COPY orders FROM STDIN'`;

export const transfer: Suite = {
  name: 'transfer',
  async measure() {
    const server = await startPostgres();
    try {
      return await compare(await createDatabase(server.url), await createDatabase(server.url));
    } finally {
      await server.stop();
    }
  },
};

async function compare(from: TestDatabase, to: TestDatabase): Promise<Target[]> {
  await from.query(`${CREATE}; ${FILL}`);
  await to.query(CREATE);
  const copying = (query: string): object => ({ from: from.url, to: to.url, query });
  const intoEmptyTable =
    (trial: Trial): Trial =>
    async () => {
      await to.query('TRUNCATE orders');
      await trial();
    };

  const { ours, psql } = await medians(5, {
    ours: intoEmptyTable(playbookRun('transfer', copying(MILLION))),
    psql: intoEmptyTable(command('bash', '-o', 'pipefail', '-c', PSQL_PIPE, 'bash', from.url, to.url)),
  });
  const memory = {
    name: 'memory for a million rows',
    megabytes: await peakMemory('transfer', copying(MILLION)),
  };
  const tenfold = {
    name: 'memory for ten million',
    megabytes: await peakMemory('transfer', copying(TEN_MILLION)),
  };
  return [
    {
      measured: { name: 'a transfer of a million rows', milliseconds: ours },
      baseline: { name: 'psql piped into psql', milliseconds: psql },
      maxRatio: 1.5,
    },
    { measured: memory, baseline: { name: 'the limit', megabytes: 200 }, maxRatio: 1 },
    { measured: tenfold, baseline: memory, maxRatio: 1.25 },
  ];
}
