import { existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { useDuckDb } from './test/use-duckdb';

const { folder, run } = useDuckDb();

it('makes the folders of the target of a COPY, and of no other text', async () => {
  await run({
    command: `COPY (SELECT 'a' NOT SIMILAR TO '${folder}/decoy/x' AS ok) TO '${folder}/it''s/new/out.csv'`,
  });
  expect(readFileSync(join(folder, "it's/new/out.csv"), 'utf8')).toBe('ok\ntrue\n');
  expect(existsSync(join(folder, 'decoy'))).toBe(false);
});

it('makes no folder for a URL', async () => {
  await expect(run({ command: "COPY (SELECT 1) TO 's3://bucket/out.csv'" })).rejects.toThrow('httpfs');
  expect(existsSync('s3:')).toBe(false);
});
