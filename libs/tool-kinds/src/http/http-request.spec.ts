import type { Auth, ToolCall } from '@noetl/runner';
import type { ValueMap } from '@noetl/template';
import { useTool } from '../../test/harness';
import { failureOf } from '../process/test/support';
import { useServer } from './test/server';
import { httpKind } from '.';

const server = useServer();
const { run, tool } = useTool(httpKind);

async function send(input: ValueMap, rest?: Partial<ToolCall>) {
  await run({ url: server.url(), ...input }, rest);
  return server.last();
}

describe('query and body', () => {
  it.each<[string, ValueMap, string, string]>([
    [
      'GET',
      { params: { a: [1, null, 'x y'], b: null, c: true, d: { e: 1 } } },
      '/?a=1&a=x+y&c=true&d=%7B%22e%22%3A1%7D',
      '',
    ],
    ['GET', { data: { query: { a: 1 }, b: 2 }, params: { c: 3 } }, '/?a=1', ''],
    ['GET', { data: { a: 1 }, params: { c: 3 } }, '/?a=1', ''],
    ['GET', { data: {}, params: { c: 3 }, body: 'unsent' }, '/?c=3', ''],
    ['GET', { data: { query: {} }, params: { c: 3 } }, '/?c=3', ''],
    ['GET', { data: { query: 'cats' } }, '/?query=cats', ''],
    ['DELETE', { data: { a: 1 }, body: [1] }, '/?a=1', '[1]'],
    ['POST', { data: { query: { a: 1 }, body: { b: 2 } }, body: 3 }, '/?a=1', '{"b":2}'],
    ['POST', { data: { query: { a: 1 }, body: 'text' } }, '/?a=1', 'text'],
    ['POST', { data: { query: { a: 1 } }, body: { b: 2 } }, '/?a=1', '{"b":2}'],
    ['put', { data: { a: 1 }, body: 3, params: { c: 3 } }, '/?c=3', '{"a":1}'],
    ['PATCH', { data: {}, body: { id: 2n ** 60n } }, '/', '{"id":1152921504606846976}'],
    ['POST', { data: { title: 'a', body: 'b' } }, '/', '{"title":"a","body":"b"}'],
    ['POST', { data: { query: '{ me }' } }, '/', '{"query":"{ me }"}'],
    ['POST', { body: false }, '/', 'false'],
    ['POST', {}, '/', ''],
  ])('%s, case %#', async (method, input, url, body) => {
    expect(await send({ method, ...input })).toMatchObject({ method: method.toUpperCase(), url, body });
  });

  it("keeps the URL's own query as written, apart from the names that params has", async () => {
    expect((await send({ url: server.url('/?q=a,b%20c&page=1&flag'), params: { page: 2 } })).url).toBe(
      '/?q=a,b%20c&flag&page=2',
    );
  });

  const FORM = 'application/x-www-form-urlencoded';

  it.each<[ValueMap, string, string]>([
    [{ json: 'a' }, 'application/json', '"a"'],
    [{ json: '{"a": 1}' }, 'application/json', '{"a": 1}'],
    [{ body: '{"a": 1}' }, 'application/json', '{"a": 1}'],
    [{ body: 'é' }, 'text/plain; charset=utf-8', 'é'],
    [{ body: '<a/>', headers: { 'Content-Type': 'text/xml', 'Content-Length': 99 } }, 'text/xml', '<a/>'],
    [{ form: { a: [1, 2], b: 'x&y' } }, FORM, 'a=1&a=2&b=x%26y'],
    [{ data: { a: 1 }, headers: { 'content-TYPE': FORM } }, FORM, 'a=1'],
  ])('encodes %j', async (input, type, body) => {
    expect(await send({ method: 'POST', ...input })).toMatchObject({
      headers: { 'content-type': type },
      body,
    });
  });

  it('encodes fields and files as multipart', async () => {
    const { headers, body } = await send({
      method: 'POST',
      headers: { 'Content-Type': 'multipart/form-data' },
      body: { n: 1, file: { filename: 'a.csv', content_base64: 'YSxi', content_type: 'text/csv' } },
    });
    const form = await new Response(body, {
      headers: { 'content-type': headers['content-type']! },
    }).formData();
    const file = form.get('file') as File;
    expect([form.get('n'), file.name, file.type, await file.text()]).toEqual([
      '1',
      'a.csv',
      'text/csv',
      'a,b',
    ]);
  });

  it('ignores args', async () => {
    expect(await send({ method: 'POST' }, { args: { a: 1 } })).toMatchObject({ url: '/', body: '' });
  });

  it("posts a sink's payload, else its row, else the result", async () => {
    const sink = { row: { a: 1 }, result: [2] };
    expect(await send({ body: { b: 3 } }, { sink })).toMatchObject({ method: 'POST', body: '{"b":3}' });
    expect((await send({}, { sink })).body).toBe('{"a":1}');
    expect((await send({}, { sink: { result: [2] } })).body).toBe('[2]');
  });
});

it('sends headers of any type of value', async () => {
  const { headers } = await send({
    headers: { 'User-Agent': 'mine', N: 1, Gone: null, Folded: 'a\n', City: '東京' },
  });
  expect(headers).toMatchObject({
    'user-agent': 'mine',
    n: '1',
    folded: 'a',
    city: Buffer.from('東京').toString('latin1'),
  });
  expect(headers).not.toHaveProperty('gone');
});

it.each<[ValueMap, string]>([
  [{ url: { secret: 1 } }, 'url (or endpoint) must be text, not a map'],
  [{ url: 'secret/path' }, 'starts with http:// or https://'],
  [{ data: ['secret'] }, 'data must be a map, not a list'],
  [{ method: 'GET /secret' }, 'method must be a word'],
  [{ headers: { Token: 'secret\r\nOther: 1' } }, 'header "Token" holds a line break'],
  [{ headers: { 'Token: secret': 1 } }, "A header's name"],
  [{ headers: { Upgrade: 'secret' } }, 'invalid upgrade header'],
])('refuses %j without repeating it', async (input, message) => {
  const error = await failureOf(send(input));
  expect(error).toMatchObject({ kind: 'schema', message: expect.stringContaining(message) });
  expect(error.message).not.toContain('secret');
  expect(server.received).toEqual([]);
});

describe('credentials', () => {
  const auth = (type: string, data: ValueMap): Auth => ({
    credential: { name: 'api', type, data },
    aliases: {},
  });

  it.each<[string, ValueMap, object]>([
    ['bearer', { token: 't' }, { authorization: 'Bearer t' }],
    ['oauth2', { access_token: 't' }, { authorization: 'Bearer t' }],
    ['basic', { username: 'a', password: 'b' }, { authorization: 'Basic YTpi' }],
    ['api_key', { api_key: 'k' }, { 'x-api-key': 'k' }],
    ['api_key', { value: 'k', header_name: 'X-Key' }, { 'x-key': 'k' }],
    ['header', { name: 'X-Sig', value: 's' }, { 'x-sig': 's' }],
  ])('sends %s %j', async (type, data, headers) => {
    expect((await send({}, { auth: auth(type, data) })).headers).toMatchObject(headers);
  });

  it('sends every usable alias', async () => {
    const aliases = { a: auth('bearer', { token: 't' }).credential!, b: auth('postgres', {}).credential! };
    expect((await send({}, { auth: { aliases } })).headers.authorization).toBe('Bearer t');
  });

  it('sends userinfo as basic, and keeps it out of the result', async () => {
    expect(await run({ url: server.url().replace('//', '//a:%62@') })).toMatchObject({ url: server.url() });
    expect(server.last().headers.authorization).toBe('Basic YTpi');
  });

  it('names one that it cannot use', async () => {
    await expect(send({}, { auth: auth('postgres', {}) })).rejects.toThrow('"api" is of type postgres');
    await expect(send({}, { auth: auth('bearer', {}) })).rejects.toThrow('"api" has no token');
  });
});

describe('paging', () => {
  const turn = (first: ValueMap, ...rules: ValueMap[]) =>
    send(rules.reduce((input, rule) => tool().turnPage!(input, rule), { url: server.url(), ...first }));
  const query = { size: 5, page: 1 };

  it.each<ValueMap>([{ params: query }, { data: query }, { data: { query } }])(
    'merges by key after %j',
    async (first) => {
      expect((await turn(first, { params: { page: 2 } })).url).toBe('/?size=5&page=2');
      expect((await turn(first, { params: { page: 2 } }, { data: { page: 3 } })).url).toBe('/?size=5&page=3');
    },
  );

  it.each<[ValueMap, string]>([
    [{ data: { a: 1 } }, '{"a":2}'],
    [{ data: { body: { a: 1 } } }, '{"a":2}'],
    [{ json: { a: 1 } }, '{"a":2}'],
    [{ form: { a: 1 } }, 'a=2'],
  ])('replaces the body of %j', async (first, body) => {
    expect((await turn({ method: 'POST', ...first }, { body: { a: 2 } })).body).toBe(body);
    expect((await turn({ method: 'POST', ...first }, { data: { a: 2 } }, { params: { b: 1 } })).body).toBe(
      body,
    );
  });

  it('follows a link, adding only the parameters that it lacks', async () => {
    expect((await turn({ params: query }, { url: server.url('/b?page=2') })).url).toBe('/b?page=2&size=5');
    expect((await turn({ params: query }, { url: '/b?page=2' }, { url: '?page=3' })).url).toBe(
      '/b?page=3&size=5',
    );
  });

  it('merges headers whatever their case', async () => {
    const { headers } = await turn({ headers: { Token: 't', Cursor: 'a' } }, { headers: { cursor: 'b' } });
    expect(headers).toMatchObject({ token: 't', cursor: 'b' });
  });
});
