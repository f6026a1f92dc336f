import { prerequisitesOf } from './prerequisites';
import { playbook } from './test/playbook';

const schema = playbook(
  'io/shop/schema.yaml',
  'metadata: {path: shop/schema}\nquery: |\n  -- create table\n  CREATE TABLE IF NOT EXISTS public.orders ()',
);
const totals = playbook('io/shop/totals.yaml', 'query: CREATE TABLE totals AS SELECT 1 FROM orders');
const elsewhere = playbook('io/other.yaml', 'query: CREATE TABLE orders ()');

function before(text: string): string[] {
  const file = playbook('io/shop/main.yaml', text);
  return prerequisitesOf(file, [elsewhere, totals, schema, file]).map(({ name }) => name);
}

describe('prerequisitesOf', () => {
  it("finds the creator of a sink's table, in the nearest folder", () => {
    expect(before('sink: {table: orders}')).toEqual([schema.name]);
  });

  it('puts a prerequisite after its own, and runs each once', () => {
    expect(before('query: SELECT * FROM totals JOIN orders USING (id)')).toEqual([schema.name, totals.name]);
  });

  it('leaves out what the file creates or calls, and what nothing creates', () => {
    expect(before('query: CREATE TABLE orders (); SELECT * FROM orders, nowhere')).toEqual([]);
    expect(before('tool: {path: shop/schema}\nquery: TRUNCATE TABLE orders')).toEqual([]);
  });
});
