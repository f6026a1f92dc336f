import { faultsOf, HEADER, programOf } from '../../test/compile';
import { DOCUMENT_LIMITS } from '../limits';
import { readData } from './read-data';

const valueOf = (content: string | Uint8Array): unknown => readData(content).value;

describe('scalars follow YAML 1.1', () => {
  test.each<[string, unknown]>([
    ...['yes', 'Yes', 'ON', 'true'].map((text): [string, unknown] => [text, true]),
    ...['no', 'NO', 'off', 'False'].map((text): [string, unknown] => [text, false]),
    ...['~', 'null', 'NULL', ''].map((text): [string, unknown] => [text, null]),
    ['1_000', 1000],
    ['+12', 12],
    ['-0x1F', -31],
    ['0b101', 5],
    ['017', 15],
    ['1:30', 90],
    ['0:30.5', 30.5],
    ['1.', 1],
    ['.5', 0.5],
    ['1.5e+3', 1500],
    ['9007199254740993', 9007199254740993n],
    ['"yes"', 'yes'],
    ['!!str 12', '12'],
    ['!!int "12"', 12],
  ])('%s is %p', (text, value) => {
    expect(valueOf(`a: ${text}`)).toEqual({ a: value });
  });

  test.each([
    'y',
    'n',
    'yEs',
    'None',
    '089',
    '0o17',
    '1e3',
    '1.5e3',
    '-.5',
    '1.2.3',
    '09:30',
    '1:60',
    '.inf',
    '.nan',
    '2026-01-31',
    '2026-01-31T10:00:00Z',
  ])('%s stays text', (text) => {
    expect(valueOf(`a: ${text}`)).toEqual({ a: text });
  });

  test('a key is always its text', () => {
    expect(Object.keys(valueOf('{on: 1, 007: 2, __proto__: 3}') as object)).toEqual([
      'on',
      '007',
      '__proto__',
    ]);
  });

  test('what may not mean what it says earns a warning', () => {
    expect(readData('zip: 01234\nat: 12:30\nkey: !Ref a\nzip: 1').warnings).toMatchObject([
      { line: 1, column: 6, message: 'YAML reads 01234 as the number 668; quote it to keep it as written' },
      { line: 2, column: 5, message: 'YAML reads 12:30 as the number 750; quote it to keep it as written' },
      { line: 3, column: 11, message: 'the YAML tag !Ref is ignored' },
      { line: 4, column: 1, message: '"zip" is repeated; the last one wins' },
    ]);
  });
});

describe('anchors', () => {
  test.each([
    ['own keys beat merged ones, wherever they stand', '{x: 0, <<: *a}', { x: 0, y: 1 }],
    ['the first of a merged list wins', '{<<: [*a, *b]}', { x: 1, y: 1, z: 2 }],
    ['the last of two merge keys wins', '{<<: *a, <<: *b}', { x: 2, y: 1, z: 2 }],
    ['a quoted "<<" is an ordinary key', '{"<<": *b}', { '<<': { x: 2, z: 2 } }],
  ])('%s', (_name, map, c) => {
    expect(valueOf(`a: &a {x: 1, y: 1}\nb: &b {x: 2, z: 2}\nc: ${map}`)).toHaveProperty('c', c);
  });

  test('a playbook can share a tool', () => {
    const { steps } = programOf(
      `x-get: &get {kind: http, url: a}\nworkflow: [{step: start, tool: {<<: *get, timeout: 5}}]\n${HEADER}`,
    );
    expect([...steps.get('start')!.tasks[0]!.fields.keys()]).toEqual(['url', 'timeout']);
  });
});

describe('encodings', () => {
  const TEXT = 'town: Zürich 東京 🙂\nnote: |\n  a\n  b\n';
  const utf16 = (text: string): Buffer => Buffer.from(text, 'utf16le');

  test.each([
    ['UTF-8', Buffer.from(TEXT)],
    ['UTF-8 with a BOM', Buffer.from(`\uFEFF${TEXT}`)],
    ['UTF-16LE with a BOM', utf16(`\uFEFF${TEXT}`)],
    ['UTF-16BE with a BOM', utf16(`\uFEFF${TEXT}`).swap16()],
    ['UTF-16LE', utf16(TEXT)],
    ['UTF-16BE', utf16(TEXT).swap16()],
    ['CRLF', Buffer.from(TEXT.replaceAll('\n', '\r\n'))],
    ['CR', Buffer.from(TEXT.replaceAll('\n', '\r'))],
    ['JSON as UTF-16', utf16('\uFEFF{"town": "Zürich 東京 🙂",\r\n\t"note": "a\\nb\\n"}')],
  ])('%s reads as the same data', (_name, bytes) => {
    expect(valueOf(bytes)).toEqual({ town: 'Zürich 東京 🙂', note: 'a\nb\n' });
  });

  test.each([
    ['a legacy code page', Buffer.from('a: 1\ntown: Zürich', 'latin1'), /^2:8 error: .*legacy code page/],
    ['UTF-16 cut short', utf16('\uFEFFa: 1').subarray(0, -1), /^1:1 error: .*UTF-16 but is cut short/],
    ['UTF-32', Buffer.from([0xff, 0xfe, 0, 0, 0x61, 0, 0, 0]), /^1:1 error: .*binary or UTF-32/],
  ])('%s is refused by name', (_name, bytes, fault) => {
    expect(faultsOf(bytes)).toEqual([expect.stringMatching(fault)]);
  });
});

describe('invalid YAML gets one message that names the cause', () => {
  test.each([
    ['', /^1:1 error: the file is empty$/],
    ['# later\n---\n', /^1:1 error: the file is empty$/],
    ['a:\n\tb: 1\n\tc: 2', /^2:1 error: .*a tab is used for indentation/],
    ['a: 1\nb: c: d', /^2:4 error: .*quote a value that holds ": "$/],
    ['a:\n  b: "one\n  two"', /^2:10 error: .*indent them further than its key$/],
    ['a: 1\n---\nb: 2', /^2:1 error: the file holds a second YAML document/],
    ['```yaml\na: 1\n```', /^1:1 error: .*Markdown fence/],
    ['// note\n{"a": 1}', /^1:1 error: .*a comment starts with #$/],
    ['a: 1\nb:\u00A02\nc: 3', /^2:1 error: .*no-break space/],
    ['a: *b', /^1:4 error: the alias \*b has no complete anchor/],
    ['a: &a [*a]', /^1:8 error: the alias \*a has no complete anchor/],
  ])('%j', (text, fault) => {
    expect(faultsOf(text)).toEqual([expect.stringMatching(fault)]);
  });

  test.each([
    ['{<<: 1}', '"<<" merges a map or a list of maps'],
    ['{[a]: 1}', 'a key must be text'],
  ])('%s', (text, message) => {
    expect(() => readData(text)).toThrow(message);
  });
});

describe('limits', () => {
  const { nesting, yamlBytes, jsonBytes } = DOCUMENT_LIMITS;
  const TOO_DEEP = 'values are nested deeper than the limit of 100 levels';
  const nested = (depth: number, inside = 'a'): string => '['.repeat(depth) + inside + ']'.repeat(depth);

  test('size is counted in bytes', () => {
    expect(() => readData(`a: ${'é'.repeat(yamlBytes / 2)}`)).toThrow(
      'larger than the limit of 8 MiB for YAML',
    );
    expect(faultsOf(new Uint8Array(jsonBytes + 1))).toEqual([
      '1:1 error: the file is larger than the limit of 256 MiB',
    ]);
  });

  test.each([
    ['YAML', 'a'],
    ['JSON', '"a"'],
  ])('%s may nest up to the limit, and no further', (_format, inside) => {
    expect(JSON.stringify(valueOf(nested(nesting, inside)))).toBe(nested(nesting, '"a"'));
    expect(() => readData(nested(nesting + 1, inside))).toThrow(TOO_DEEP);
    expect(() => readData(nested(100_000, inside))).toThrow(TOO_DEEP);
  });

  test.each([
    ['block lists', '- '.repeat(100_000)],
    ['aliases', `a: &a ${nested(60)}\nb: ${nested(60, '*a')}`],
  ])('nesting by %s counts', (_name, text) => {
    expect(() => readData(text)).toThrow(TOO_DEEP);
  });

  test.each([
    ['lists', (aliases: string) => `[${aliases}]`],
    ['merge keys', (aliases: string) => `{<<: [${aliases}]}`],
  ])('aliases that multiply through %s are refused', (_name, wrap) => {
    const levels = Array.from({ length: 20 }, (_, n) => `k${n + 1}: &k${n + 1} ${wrap(`*k${n},`.repeat(9))}`);
    expect(() => readData(['k0: &k0 {}', ...levels].join('\n'))).toThrow(
      'aliases expand past the limit of 32 MiB',
    );
  });
});
