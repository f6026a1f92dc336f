import * as fs from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import type { Value, ValueMap } from '@noetl/template';
import { useTool } from '../../test/harness';
import { fileKind } from './index';

const folder = fs.mkdtempSync(join(tmpdir(), 'noetl-file-'));
const { run } = useTool(fileKind, { workingDirectory: folder });
const at = (path: string) => join(folder, path);
const read = (path: string) => fs.readFileSync(at(path), 'utf8');
afterAll(() => fs.rmSync(folder, { recursive: true }));

describe('replace', () => {
  it.each<[string, Value, string]>([
    ['a.json', { id: 9007199254740993n }, '{\n  "id": 9007199254740993\n}\n'],
    ['null.json', null, 'null\n'],
    ['text.json', '{"as": "is"}', '{"as": "is"}'],
    ['a.ndjson', [{ n: 1 }, 'two'], '{"n":1}\n"two"\n'],
    [
      'a.CSV',
      [
        { a: 'x, "y"', b: null },
        { b: '', c: [1] },
      ],
      'a,b,c\n"x, ""y""",,\n,"",[1]\n',
    ],
    ['lists.csv', [[1, 'a\nb']], '1,"a\nb"\n'],
    ['a.yml', { answer: 'no', id: 9007199254740993n }, 'answer: "no"\nid: 9007199254740993\n'],
    ['a.txt', { n: 1 }, '{"n":1}\n'],
  ])('writes %s', async (path, data, text) => {
    await run({ path, data });
    expect(read(path)).toBe(text);
  });

  it('creates folders, obeys format, and says what it wrote', async () => {
    const value = await run({ path: 'new/deep/a.out', format: 'csv', data: { é: 1 } });
    expect(value).toEqual({ path: at('new/deep/a.out'), format: 'csv', bytes: 5 });
    expect(fs.readdirSync(at('new/deep'))).toEqual(['a.out']);
  });

  it('keeps links and permissions, and never shows a reader half a file', async () => {
    fs.writeFileSync(at('private'), 'old', { mode: 0o600 });
    fs.symlinkSync('private', at('link'));
    const reader = fs.openSync(at('private'), 'r');
    await run({ path: 'link', data: 'new' });
    expect([fs.readFileSync(reader, 'utf8'), read('private')]).toEqual(['old', 'new']);
    expect(fs.statSync(at('private')).mode & 0o777).toBe(0o600);
    fs.closeSync(reader);
  });

  it("as a sink writes its row, or else the step's result", async () => {
    await run({ path: 'row' }, { sink: { row: 'row', result: 'result' } });
    await run({ path: 'result' }, { sink: { result: 'result' } });
    expect([read('row'), read('result')]).toEqual(['row', 'result']);
  });
});

describe('append', () => {
  const append = (path: string, data: Value) => run({ path, data, mode: 'append' });

  it('writes one header for concurrent items', async () => {
    const items = Array.from({ length: 50 }, (_, n) => n);
    await Promise.all(items.map((n) => append('loop.csv', { n })));
    expect(read('loop.csv')).toBe(`n\n${items.join('\n')}\n`);
  });

  it('follows the header that is there', async () => {
    fs.writeFileSync(at('old.csv'), '\uFEFFb,"a,""1"""\r\n1,2');
    await expect(append('old.csv', { c: 1 })).rejects.toThrow('header has no column c');
    await append('old.csv', { 'a,"1"': 4, b: 3 });
    expect(read('old.csv')).toMatch(/\n1,2\n3,4\n$/);
  });

  it.each<[string, Value, string]>([
    ['more.jsonl', '{"n": 1}', '{"n": 1}\n{"n": 1}'],
    ['more.yaml', { n: 1 }, '"n": 1\n---\n"n": 1\n'],
    ['more.log', 'ab', 'abab'],
  ])('adds to %s', async (path, data, text) => {
    await append(path, data);
    await append(path, data);
    expect(read(path)).toBe(text);
  });
});

it.each<[ValueMap, string]>([
  [{ path: 'a.json', data: 1, mode: 'append' }, 'use format: jsonl'],
  [{ path: 'a.csv', data: [1] }, 'CSV needs a map'],
  [{ path: 'a.txt' }, 'needs data'],
  [{ path: '', data: 1 }, 'must name a file'],
  [{ path: 'gs://bucket/a', data: 1 }, 'not a URL'],
  [{ path: '.', data: 1 }, 'EISDIR'],
])('refuses %j', async (input, message) => {
  await expect(run(input)).rejects.toThrow(message);
});
