import { fillSlots } from './quote';

const fill = (sql: string, value: string): string =>
  fillSlots('snowflake', sql.split('@'), [{ pieces: [value], offset: 0 }]);

describe('a value in SQL for Snowflake', () => {
  it.each([
    ["SELECT '@'", "\\'; DROP TABLE t --", "SELECT '\\\\''; DROP TABLE t --'"],
    ["SELECT '@'", 'C:\\new\\', "SELECT 'C:\\\\new\\\\'"],
    ["SELECT 'it\\'s @'", "o'clock", "SELECT 'it\\'s o''clock'"],
    ['SELECT @', "'a\\''b'", "SELECT 'a\\\\''b'"],
    ['SELECT "@"', 'a"\\', 'SELECT "a""\\"'],
    ["// it's\nSELECT '@'", "'", "// it's\nSELECT ''''"],
    ["/* /* */ SELECT '@'", "'", "/* /* */ SELECT ''''"],
    ['SELECT 1 // @', 'a\nb', 'SELECT 1 // a b'],
    ["EXECUTE IMMEDIATE $$ SELECT '@' $$", "\\'", "EXECUTE IMMEDIATE $$ SELECT '\\\\''' $$"],
  ])('stays text in %j', (sql, value, filled) => {
    expect(fill(sql, value)).toBe(filled);
  });

  it('may not end a $$ string', () => {
    expect(() => fill('SELECT $$@$$', 'a$$b')).toThrow('would end its $$ string');
  });
});
