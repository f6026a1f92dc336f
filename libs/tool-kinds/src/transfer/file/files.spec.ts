import { readdirSync } from 'node:fs';
import type { ValueMap } from '@noetl/template';
import { useTransfer } from '../test/use-transfer';

const { transfer, file, contentOf, recordsOf, folder } = useTransfer();
const PLAIN = 'zip,city\n01067,Köln €\n00501,"a, ""b"""\n';
const RECORDS = [
  { zip: '01067', city: 'Köln €' },
  { zip: '00501', city: 'a, "b"' },
];
const WINDOWS_1252 = Buffer.from(PLAIN.replace('€', '\x80'), 'latin1');
const csv = (content: string | Buffer, options: ValueMap = {}) => ({
  ...file('in.csv', content),
  ...options,
});

describe('a CSV file', () => {
  it.each<[string, string | Buffer, ValueMap?]>([
    ['leading zeros', PLAIN],
    ['a byte-order mark', `\ufeff${PLAIN}`],
    ['UTF-16', Buffer.from(`\ufeff${PLAIN}`, 'utf16le')],
    ['big-endian UTF-16 without a mark', Buffer.from(PLAIN, 'utf16le').swap16()],
    ['a code page that is named', WINDOWS_1252, { encoding: 'windows-1252' }],
    ['CRLF', PLAIN.replaceAll('\n', '\r\n')],
    ['semicolons', 'zip;city\n01067;Köln €\n00501;"a, ""b"""'],
    ['a sep= line', 'sep=|\nzip|city\n01067|Köln €\n00501|"a, ""b"""'],
    ['empty rows and columns', '\n zip ,city,\n\n01067,Köln €,\n,,\n00501,"a, ""b""",\n \n'],
    ['a title that is skipped', `The "big" list\r\n\r\n${PLAIN}`, { skip_lines: 2 }],
    ['no header', PLAIN.replace(/.*\n/, ''), { columns: ['zip', 'city'] }],
  ])('loads with %s', async (_name, ...given) => {
    expect(await recordsOf(csv(...given))).toEqual(RECORDS);
  });

  it.each<[string | Buffer, RegExp]>([
    [WINDOWS_1252, /line 2: .*not valid utf-8; set encoding/],
    [`Cities\n\n${PLAIN}`, /line 1: .*title, set skip_lines: 2/],
    [`Cities,\n${PLAIN}`, /line 1: .*title, set skip_lines: 1/],
    ['a,b\r\n"1\r\n2",x\r\n3\r\n', /line 4: this row has 1 fields, for 2 columns/],
    ['a,b\n1,2\n3,4\n5,6,7\n', /line 4: this row has 3 fields/],
    ['a,b\n1,2\n3,"open\n4,5\n', /line 3: a quote is never closed/],
    ['a,b\n1,2\n3,5" disk\n4,5\n', /line 3: a quote stands inside/],
    ['', /line 1: the file is empty/],
    ['a,a\n1,2\n', /line 1: two columns are named "a"/],
    ['a,b\n1,2\na,b\n', /line 3: the header stands here again/],
    ['a;b,c\n1;2,3\n', /line 1: both "," and ";".*set delimiter/],
  ])('fails with the line and the cause: %#', async (content, message) => {
    await expect(recordsOf(csv(content))).rejects.toThrow(message);
  });

  it('is told how its numbers and dates are written, rather than guessed at', async () => {
    const table = { kind: 'duckdb', table: 'sales' };
    await transfer(
      { kind: 'duckdb', query: 'SELECT 0::DECIMAL(9,2) AS sum, current_date AS day LIMIT 0' },
      table,
    );
    const load = (options: ValueMap) => transfer(csv('sum;day\n1.234;01.02.2026\n0,5;\n', options), table);
    await expect(load({})).rejects.toThrow(/line 2: "1.234" in the column "sum".*set decimal_mark/);
    await expect(load({ decimal_mark: ',' })).rejects.toThrow(/line 2: .*set date_order/);
    await load({ decimal_mark: ',', date_order: 'dmy' });
    expect(await recordsOf(table)).toEqual([
      { sum: 1234, day: '2026-02-01' },
      { sum: 0.5, day: null },
    ]);
  });

  it('is added to in its own layout', async () => {
    await transfer(csv('a,b\n3,""\n'), file('out.csv', 'b;a\n2;1'));
    expect(contentOf('out.csv')).toBe('b;a\n2;1\n"";3\n');
  });
});

describe('a JSON Lines file', () => {
  it('keeps every digit, and keys that appear late', async () => {
    const source = file(
      'in.jsonl',
      '{"n": 0.12345678901234567890123}\r\n\r\n{"n": 1, "late": {"a": [1, "}"]}}',
    );
    await transfer(source, file('out.jsonl'), { mode: 'replace' });
    expect(contentOf('out.jsonl')).toBe(
      '{"n":0.12345678901234567890123,"late":null}\n{"n":1,"late":{"a": [1, "}"]}}\n',
    );
  });

  it('fails at a line that is no object', async () => {
    await expect(recordsOf(file('in.jsonl', '{}\n\n{"a":\n'))).rejects.toThrow('line 3: each line must hold');
  });
});

describe('a target', () => {
  const breaksLate = `id,v\n${'1,new\n'.repeat(1000)}2\n`;

  it.each([file('kept.csv'), file('kept.jsonl'), file('kept.parquet'), { kind: 'duckdb', table: 'kept' }])(
    'keeps its rows when a transfer fails: %j',
    async (target) => {
      await transfer(csv('id,v\n1,old\n'), target);
      for (const mode of ['replace', 'append']) {
        await expect(transfer(csv(breaksLate), target, { mode })).rejects.toThrow('line 1002');
      }
      expect(await recordsOf(target)).toEqual([{ id: '1', v: 'old' }]);
      expect(readdirSync(folder).filter((name) => name.endsWith('.tmp'))).toEqual([]);
    },
  );

  it.each([file('merged [1].parquet'), { kind: 'duckdb', table: 'merged' }])(
    'takes an upsert: %j',
    async (target) => {
      await transfer(csv('id,v\n1,old\n2,old\n'), target);
      await transfer(csv('id,v\n2,first\n3,new\n2,last\n'), target, { mode: 'upsert' });
      const records = await recordsOf(target);
      expect(records.map((record) => Object.values(record as object).join()).sort()).toEqual([
        '1,old',
        '2,last',
        '3,new',
      ]);
    },
  );

  it('loses no rows to transfers that overlap', async () => {
    const target = file('shared.csv');
    await Promise.all([1, 2, 3].map((n) => transfer(file(`${n}.csv`, `n\n${n}\n`), target)));
    expect(contentOf('shared.csv').trim().split('\n').sort()).toEqual(['1', '2', '3', 'n']);
  });
});
