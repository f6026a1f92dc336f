import {
  compareValues,
  isTruthy,
  parseJson,
  parseLiteral,
  stringifyJson,
  suggest,
  toText,
  typeName,
  valuesEqual,
} from '.';

describe('helpers on plain values', () => {
  it('judges truth as a guard does', () => {
    expect([undefined, null, 0, '', ' None', '0', [], {}].filter(isTruthy)).toEqual([]);
    expect([1, 'off', '0.0', [0], { a: null }].every(isTruthy)).toBe(true);
  });

  it('prints and names values', () => {
    const values = [undefined, null, true, 1e-7, 2n ** 64n, 'a', [1, 'a'], { a: {} }];

    expect(values.map(toText)).toEqual([
      '',
      'None',
      'True',
      '1e-07',
      '18446744073709551616',
      'a',
      '[1, "a"]',
      '{"a": {}}',
    ]);
    expect(values.map(typeName)).toEqual([
      'undefined',
      'null',
      'boolean',
      'number',
      'number',
      'text',
      'list',
      'map',
    ]);
  });

  it('orders and equates as Python does', () => {
    expect([10, 2n ** 60n, 9.5, true].sort(compareValues)).toEqual([true, 9.5, 10, 2n ** 60n]);
    expect(['😀', '\ufffd', 'a', 'B'].sort(compareValues)).toEqual(['B', 'a', '\ufffd', '😀']);
    expect(() => compareValues(1, '1')).toThrow(new TypeError('cannot compare number with text'));
    expect(valuesEqual({ a: [1], b: 2 }, { b: 2, a: [1] })).toBe(true);
    expect(valuesEqual(1, '1')).toBe(false);
  });
});

describe('parseLiteral', () => {
  it.each([
    ['null', null],
    ['[9007199254740993]', [9007199254740993n]],
    ["{'a': (1, -2.5, None), 2: [True,]}", { a: [1, -2.5, null], 2: [true] }],
    ["'it\\'s'", "it's"],
  ])('reads %s', (text, value) => {
    expect(parseLiteral(text)).toEqual(value);
  });

  it.each(['', 'word', 'none', '01234', '1 + 1', '[a]', '[range(3)]', '{[1]: 2}', '2026-01-02', "['open"])(
    'leaves %j',
    (text) => {
      expect(parseLiteral(text)).toBeUndefined();
    },
  );
});

describe('JSON', () => {
  it('keeps big integers exact and digits in text untouched', () => {
    const text = '{"id":-9007199254740993,"text":" 9007199254740993","real":0.12345678901234568}';

    expect(parseJson(text)).toMatchObject({ id: -9007199254740993n, text: ' 9007199254740993' });
    expect(stringifyJson(parseJson(text))).toBe(text);
  });

  it('refuses an integer too long to work with', () => {
    expect(() => parseJson('9'.repeat(5000))).toThrow('4,300 digits');
  });
});

describe('suggest', () => {
  it.each([
    ['tolo', 'tool'],
    ['Workload', 'workload'],
    ['worklaods', 'workload'],
    ['sink', undefined],
    ['y', undefined],
  ])('for %s gives %s', (word, expected) => {
    expect(suggest(word, ['x', 'loop', 'tool', 'workbook', 'workload'])).toBe(expected);
  });
});
test('a text with millions of escapes does not upset the search for big integers', () => {
  const text = '\n'.repeat(5_000_000);
  expect(parseJson(`[${JSON.stringify(text)}, 9007199254740993]`)).toEqual([text, 9007199254740993n]);
});
