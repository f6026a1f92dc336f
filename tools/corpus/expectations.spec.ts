import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expectationFor, isException, parseEntries, unusedPatterns } from './expectations';

describe('expectations', () => {
  const entries = parseEntries(`
    - { files: '*/load', values: { a: 1 } }
    - { files: ['case,io/etl/load', io/gone], values: { b: 2 }, reason: why, fails: { step: b } }`);

  it('adds up the entries that cover a file', () => {
    const expectation = expectationFor('io/etl/load.yaml', entries);
    expect(expectation.values).toEqual({ a: 1, b: 2 });
    expect(isException(expectation)).toBe(true);
  });

  it('matches whole names, in the dialects listed', () => {
    expect(expectationFor('arcs/etl/load.yaml', entries).values).toEqual({ a: 1 });
    expect(expectationFor('io/etl/unload.yaml', entries)).toEqual({});
    expect(unusedPatterns(entries, ['io/etl/load.yaml'])).toEqual(['io/gone']);
  });

  it('refuses a misspelt key and an exception with no reason', () => {
    expect(() => parseEntries('- { files: io/a, value: {} }')).toThrow('unknown key "value"');
    expect(() => parseEntries('- { files: io/a, invalid: x }')).toThrow('no reason for "invalid"');
  });

  it('accepts the file of expectations', () => {
    const all = parseEntries(readFileSync(join(__dirname, 'expectations.yaml'), 'utf8'));
    expect(expectationFor('io/broken_sql.yaml', all).fails?.code).toBe('PG_42601');
  });
});
