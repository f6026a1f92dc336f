import { useDatabase } from '../test/fixtures';
import { complete, failing } from '../test/harness';

const database = useDatabase();

const draining = (frame: string, tool: string): string => `
  - step: drain
    input: { lane: main }
    loop:
      iterator: job_row
      cursor:
        kind: postgres
        auth: pg_test
        claim: |
          UPDATE queue SET taken = taken + 1
          WHERE id IN (
            SELECT id FROM queue WHERE taken = 0 AND lane = '{{ input.lane }}'
            ORDER BY id LIMIT {{ __frame_max_rows }} FOR UPDATE SKIP LOCKED)
          RETURNING id
      spec: { mode: cursor, max_in_flight: 3, frame: ${frame} }
    tool: ${tool}`;

const ECHO = '{ kind: probe, say: "{{ job_row }}" }';
const options = (): Parameters<typeof complete>[1] => ({ credentials: [database.credential] });

beforeEach(() =>
  database.query(`
    DROP TABLE IF EXISTS queue;
    CREATE TABLE queue (id int PRIMARY KEY, taken int DEFAULT 0, lane text DEFAULT 'main');
    INSERT INTO queue (id) SELECT generate_series(1, 7)`),
);

describe('a cursor loop', () => {
  it('processes each claimed row once', async () => {
    const { said, result } = await complete(draining('{ max_rows: 2, row_concurrency: 2 }', ECHO), options());
    expect(said).toEqual(expect.arrayContaining([1, 2, 3, 4, 5, 6, 7].map((id) => ({ id }))));
    expect(result).toMatchObject({ stats: { total: 7, failed: 0 } });
  });

  it('binds a whole frame under "process: frame"', async () => {
    const tool = '{ kind: probe, say: "{{ job_row | length }}" }';
    const { said } = await complete(draining('{ max_rows: 3, process: frame }', tool), options());
    expect(said.toSorted()).toEqual([1, 3, 3]);
  });

  it('takes up the work that its body adds', async () => {
    const sql = 'INSERT INTO queue (id) SELECT {{ job_row.id }} + 1 WHERE {{ job_row.id }} BETWEEN 7 AND 11';
    await complete(draining('{}', `{ kind: postgres, auth: pg_test, command: "${sql}" }`), options());
    expect(await database.query('SELECT taken, count(*)::int FROM queue GROUP BY 1')).toEqual([
      { taken: 1, count: 12 },
    ]);
  });

  it('ends at once on an empty queue', async () => {
    await database.query('TRUNCATE queue');
    expect((await complete(draining('{}', ECHO), options())).result).toMatchObject({ results: [] });
  });

  it('fails with its claim', async () => {
    await database.query('DROP TABLE queue');
    const { error } = await failing(draining('{}', ECHO), options());
    expect(error).toMatchObject({ code: 'PG_42P01', message: expect.stringContaining("cursor's claim") });
  });
});
