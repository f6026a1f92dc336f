import { getIntrospectionQuery } from 'graphql';
import type { Relay } from '../http/relay';
import { runQuery } from './run-query';

let relayed: Parameters<Relay>[];
const run = (query: string, variables?: Record<string, unknown>) =>
  runQuery({ query, variables }, (...request) => {
    relayed.push(request);
    return Promise.resolve({ status: 200, body: {} });
  });
const times = (count: number, text: (index: number) => string) =>
  Array.from({ length: count }, (_, index) => text(index)).join(' ');
const PROXY = 'mutation($input: ProxyRequestInput!) { proxyRequest(input: $input) { success } }';

beforeEach(() => {
  relayed = [];
});

it('answers the introspection query of tools', async () => {
  expect(await run(getIntrospectionQuery())).toEqual({ data: { __schema: expect.any(Object) } });
});

it.each([
  ['many fields', `{ ${times(1000, (n) => `a${n}: health`)} }`, 'tokens'],
  ['deep nesting', '{a'.repeat(30_000), 'tokens'],
  ['a cycle of fragments', '{ ...A } fragment A on Query { ...A }', 'selects more than'],
  [
    'fragments that multiply',
    `{ ...F0 } ${times(40, (n) => `fragment F${n} on Query { ...F${n + 1} ...F${n + 1} }`)}`,
    'selects more than',
  ],
])('refuses a query with %s', async (_case, query, message) => {
  expect(await run(query)).toEqual({
    errors: [expect.objectContaining({ message: expect.stringContaining(message) })],
  });
});

it('runs at most ten mutations', async () => {
  const { errors } = await run(
    `mutation { ${times(11, (n) => `a${n}: proxyRequest(input: {endpoint: "health"}) { success }`)} }`,
  );
  expect(errors).toMatchObject([{ path: ['a10'] }]);
  expect(relayed).toHaveLength(10);
});

it.each(['/api/catalog?a=1', '/noetl/catalog?a=1', 'catalog?a=1'])(
  'relays %s to the server API',
  async (endpoint) => {
    await run(PROXY, { input: { endpoint, method: 'post', body: { b: 2 } } });
    expect(relayed).toEqual([['POST', '/noetl/catalog?a=1', { b: 2 }]]);
  },
);

it.each(['/api/../graphql', '%2e%2e/api/auth/local', '..\\events'])('does not relay %s', async (endpoint) => {
  expect(await run(PROXY, { input: { endpoint } })).toEqual({ data: { proxyRequest: { success: false } } });
  expect(relayed).toEqual([]);
});
