import { brotliCompressSync, deflateRawSync, deflateSync, gzipSync } from 'node:zlib';
import type { Value, ValueMap } from '@noetl/template';
import { useTool } from '../../test/harness';
import { failureOf } from '../process/test/support';
import { useServer } from './test/server';
import { httpKind } from '.';

const server = useServer();
const { run } = useTool(httpKind, { settings: { NOETL_HTTP_MAX_RESPONSE_BYTES: '1000' } });
const get = async (input: ValueMap = {}) => (await run({ url: server.url(), ...input })) as ValueMap;

it('gives the status, headers, address, time and body', async () => {
  server.reply(201, { 'Content-Type': 'application/json', 'X-Tag': ['a', 'b'] }, '{"id":9007199254740993}');
  expect(await get({ params: { a: 1 } })).toEqual({
    status_code: 201,
    headers: expect.objectContaining({ 'x-tag': 'a, b' }),
    url: server.url('/?a=1'),
    elapsed: expect.any(Number),
    data: { id: 9007199254740993n },
  });
});

describe('the body', () => {
  it.each<[string, string | Buffer, Value]>([
    ['application/problem+json; charset=UTF-8', '[1]', [1]],
    ['application/json', '\ufeff{"a":1}', { a: 1 }],
    ['application/json', Buffer.from('\ufeff"é"', 'utf16le'), 'é'],
    ['application/json', '', null],
    ['application/json', 'not JSON', 'not JSON'],
    ['text/plain', '[1]', '[1]'],
    ['text/csv; charset="shift_jis"', Buffer.of(0x82, 0xa0), 'あ'],
    ['text/plain; charset=made-up', 'é', 'é'],
    ['text/html', Buffer.of(0xe9), 'é'],
    ['application/octet-stream', 'é', 'é'],
  ])('of type %s is read, case %#', async (type, body, data) => {
    server.reply(200, { 'content-type': type }, body);
    expect((await get()).data).toEqual(data);
  });

  it('is base64 when it is binary', async () => {
    server.reply(200, { 'content-type': 'audio/mpeg' }, Buffer.of(0xff, 0xfe, 0));
    expect(await get()).toMatchObject({ data: '//4A', encoding: 'base64' });
  });

  it.each<[string, (text: string) => Buffer]>([
    ['gzip', gzipSync],
    ['deflate', deflateSync],
    ['deflate', deflateRawSync],
    ['br', brotliCompressSync],
    ['gzip, br', (text) => brotliCompressSync(gzipSync(text))],
  ])('is decompressed from %s, up to the limit', async (encoding, compress) => {
    server.reply(200, { 'content-encoding': encoding }, compress('a'.repeat(1000)));
    expect((await get()).data).toHaveLength(1000);
    server.reply(200, { 'content-encoding': encoding }, compress('a'.repeat(100_000)));
    await expect(get()).rejects.toThrow('larger than 1000 bytes (NOETL_HTTP_MAX_RESPONSE_BYTES)');
  });

  it('is an error when its compression is broken', async () => {
    server.reply(200, { 'content-encoding': 'gzip' }, 'plain');
    expect(await failureOf(get())).toMatchObject({ kind: 'parse' });
  });

  it('is refused before it ends, when it is or will be too large', async () => {
    server.handle((_request, response) => response.write('a'.repeat(1001)));
    await expect(get()).rejects.toThrow('larger than 1000 bytes');
    server.handle((_request, response) => response.writeHead(200, { 'content-length': 1001 }).flushHeaders());
    await expect(get()).rejects.toThrow('larger than 1000 bytes');
    expect(await get({ method: 'HEAD' })).toMatchObject({ data: '' });
  });
});

describe('a status outside 2xx', () => {
  it.each([
    [302, 'unknown'],
    [400, 'client_error'],
    [401, 'auth'],
    [403, 'auth'],
    [404, 'not_found'],
    [429, 'rate_limit'],
    [503, 'server_error'],
  ])('%d is %s, with the response readable', async (status, kind) => {
    server.reply(status, { 'content-type': 'application/json' }, '{"detail":"no"}');
    expect((await failureOf(get())).details).toMatchObject({
      kind,
      code: `HTTP_${status}`,
      http: { status },
      value: { status_code: status, data: { detail: 'no' } },
    });
  });

  it('names the request without its secrets', async () => {
    server.reply(404);
    const error = await failureOf(get({ url: server.url('/a?key=secret').replace('//', '//me:secret@') }));
    expect(error.message).toBe(`HTTP 404: Not Found (GET ${server.url('/a')})`);
  });

  it.each([
    ['7', 7],
    ['Thu, 01 Jan 2015 00:01:00 GMT', 60],
    ['Wed, 01 Jan 2014 00:00:00 GMT', 0],
    ['-1', undefined],
  ])('reads Retry-After: %s', async (header, seconds) => {
    const now = jest.spyOn(Date, 'now').mockReturnValue(Date.UTC(2015, 0, 1));
    server.reply(429, { 'retry-after': header });
    const error = await failureOf(get()).finally(() => now.mockRestore());
    expect(error.details.retryAfter).toBe(seconds);
  });
});

describe('redirects', () => {
  const other = useServer();
  const redirect = (status: number, location: string) =>
    server.handle(({ url }, response) => response.writeHead(url === '/' ? status : 200, { location }).end());
  const post = { method: 'POST', body: 'text', follow_redirects: true };

  it('are not followed unless asked', async () => {
    redirect(302, '/next');
    await expect(get()).rejects.toThrow(/^HTTP 302: Found .* follow_redirects/);
  });

  it.each([
    [301, 'POST', 'GET', ''],
    [302, 'PUT', 'PUT', 'text'],
    [303, 'PUT', 'GET', ''],
    [307, 'POST', 'POST', 'text'],
    [308, 'POST', 'POST', 'text'],
  ])('%d turns %s into %s', async (status, first, method, body) => {
    redirect(status, '/next');
    expect((await get({ ...post, method: first, headers: { Token: 't' } })).url).toBe(server.url('/next'));
    expect(server.last()).toMatchObject({ method, body, headers: { token: 't' } });
    expect('content-type' in server.last().headers).toBe(body !== '');
  });

  it('take only harmless headers to another origin', async () => {
    redirect(307, other.url());
    const credential = { name: 'key', type: 'header', data: { name: 'User-Agent', value: 'secret' } };
    const headers = { Authorization: 'secret', Cookie: 'secret', 'X-Custom': 'secret', Accept: 'text/csv' };
    await run({ url: server.url(), ...post, headers }, { auth: { credential, aliases: {} } });
    expect(other.last().headers.accept).toBe('text/csv');
    expect(JSON.stringify(other.last())).not.toContain('secret');
  });

  it('end after ten, or at another scheme', async () => {
    redirect(302, '/');
    await expect(get(post)).rejects.toThrow('redirected more than 10 times');
    expect(server.received).toHaveLength(11);
    redirect(302, 'mailto:nobody');
    await expect(get(post)).rejects.toThrow('not an http or https address');
  });
});
