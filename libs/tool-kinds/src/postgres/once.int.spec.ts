import { usePostgres } from './test/use-postgres';

const { run, rows } = usePostgres();
const INSERT = 'INSERT INTO payment (amount) VALUES (5) RETURNING id, 9007199254740993 AS big';
const payments = async () => (await rows('SELECT id FROM payment')).length;

beforeEach(() =>
  run({
    command: 'DROP TABLE IF EXISTS payment, noetl_receipt; CREATE TABLE payment (id serial, amount int)',
  }),
);

it('takes effect once however many deliveries race, and gives each the first result', async () => {
  const results = await Promise.all(
    [1, 2, 3, 4].map(() => run({ command: INSERT, once: true }, { callId: 'a' })),
  );
  expect(results.map((result) => result['rows'])).toEqual(Array(4).fill([{ id: 1, big: 9007199254740993n }]));
  expect(await payments()).toBe(1);

  await run({ table: 'payment', rows: { amount: 1 }, once: true }, { callId: 'b' });
  await run({ table: 'payment', rows: { amount: 1 }, once: true }, { callId: 'b' });
  expect(await payments()).toBe(2);
});

it('leaves neither rows nor a receipt when a statement fails', async () => {
  await expect(run({ command: `${INSERT}; SELECT 1 / 0`, once: true })).rejects.toThrow('division by zero');
  expect(await payments()).toBe(0);
  await run({ command: INSERT, once: true });
  expect(await payments()).toBe(1);
});

it('refuses a COMMIT, which would part the work from its receipt', async () => {
  await expect(run({ command: `${INSERT};\nCOMMIT`, once: true })).rejects.toMatchObject({
    details: { sourceLine: 2 },
  });
  expect(await payments()).toBe(0);
});
