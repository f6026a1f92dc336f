import { CATALOG, CREDENTIALS, EXECUTIONS, OWNER, ServiceError } from '@noetl/messaging';
import { stringifyJson } from '@noetl/template';
import { ID, Stage, type TestGateway } from '../../test/harness';

const stage = new Stage();
const serveStart = () => stage.serveAsOwner(OWNER.start, () => ({ execution_id: ID, commands_generated: 1 }));
const execute = (body: unknown, headers?: Record<string, string>) =>
  stage.gateway.send('POST /api/execute', { body, headers });
const nested = (depth: number) =>
  `{"path":"a","payload":{"x":${'['.repeat(depth - 2)}${']'.repeat(depth - 2)}}}`;

describe('a body', () => {
  it('keeps big integers, nulls and __proto__ in a payload as they were sent', async () => {
    const requests = await serveStart();
    const payload = `{"big":${ID},"zip":"01234","none":null,"__proto__":{"polluted":true}}`;
    await execute(`{"catalog_id":${ID},"__proto__":{"target":"x"},"payload":${payload}}`);
    expect(stringifyJson(requests)).toBe(`[{"catalog_id":"${ID}","payload":${payload}}]`);
    expect({}).not.toHaveProperty('polluted');
  });

  it('keeps big integers in an answer', async () => {
    await stage.serve(EXECUTIONS.value, () => [BigInt(ID)]);
    expect((await stage.gateway.send(`GET /api/executions/${ID}/results/abc`)).text).toBe(`[${ID}]`);
  });

  it('may hold unknown fields, and nulls for absent ones', async () => {
    const requests = await serveStart();
    await execute({ path: 'a', catalog_id: null, version: null, payload: null, colour: 'red' });
    expect(requests).toEqual([{ path: 'a', payload: {} }]);
  });

  it.each(['application/json; charset=utf-8', 'application/x-www-form-urlencoded', 'text/plain'])(
    'is JSON when sent as %s',
    async (type) => {
      await serveStart();
      expect((await execute({ path: 'a' }, { 'content-type': type })).status).toBe(200);
    },
  );

  it.each(['', ' \n', 'null', '\uFEFF{}'])('may be %j if nothing in it is required', async (body) => {
    await stage.serve(CATALOG.list, () => []);
    const headers = { 'content-type': 'application/json' };
    expect((await stage.gateway.send('POST /api/catalog/list', { body, headers })).status).toBe(200);
  });

  it('may be 100 levels deep, and brackets in text do not count', async () => {
    await serveStart();
    expect((await execute(nested(100))).status).toBe(200);
    expect((await execute({ path: 'a', payload: { text: `"${'['.repeat(200)}` } })).status).toBe(200);
  });

  it('may be larger than a NATS message', async () => {
    const requests = await serveStart();
    const payload = { text: 'x'.repeat(3 * 2 ** 20) };
    await execute({ path: 'a', payload });
    expect(requests[0]!.payload.text).toHaveLength(payload.text.length);
  });

  it.each<Record<string, string>>([{}, { 'transfer-encoding': 'chunked' }])(
    'is refused above the limit, with headers %j',
    async (headers) => {
      const gateway = await stage.startGateway({ NOETL_MAX_BODY_BYTES: '1000' });
      expect(
        await gateway.send('POST /api/execute', { body: Buffer.alloc(8 * 2 ** 20, ' '), headers }),
      ).toMatchObject({
        status: 413,
        body: { detail: 'the body is larger than the limit of 1000 bytes (NOETL_MAX_BODY_BYTES)' },
      });
    },
  );
});

describe('a malformed request', () => {
  it.each([
    ['a bare word', '{"path": hunter2}', /^the body is not valid JSON$/],
    ['a stray comma', '{"path":"hunter2",}', /not valid JSON at position 18$/],
    ['too much depth', nested(101), /more than 100 levels/],
    ['bytes that are not text', Buffer.from([0x22, 0xff, 0x22]), /not UTF-8/],
    ['an endless integer', `{"path":"hunter2","version":${'9'.repeat(1e6)}}`, /integer.*digits/],
    ['a list', '["hunter2"]', /expected object/],
    ['no playbook', '{"payload":{"password":"hunter2"}}', /either path or catalog_id/],
  ])('with %s is told why, without an echo', async (_case, body, cause) => {
    const answer = await execute(body);
    expect(answer).toMatchObject({
      status: 422,
      body: { detail: [{ loc: ['body'], msg: expect.stringMatching(cause) }] },
    });
    expect(answer.text).not.toContain('hunter2');
  });

  it.each([
    ['GET /api/executions/abc', undefined, 'path.id', /64-bit id/],
    [`GET /api/executions/${2n ** 63n}/status`, undefined, 'path.id', /64-bit id/],
    [`GET /api/executions/${ID}?page_size=9`, undefined, 'query.page_size', />=10/],
    ['GET /api/executions?since=yesterday', undefined, 'query.since', /expected a time/],
    ['GET /api/catalog/get/a%00b', undefined, 'path.path', /NUL/],
    ['GET /api/credentials/a%00b', undefined, 'path.key', /NUL/],
    ['POST /api/execute', { path: 'a\0b' }, 'body.path', /NUL/],
    ['POST /api/execute', { path: 'a'.repeat(513) }, 'body.path', /512/],
    ['POST /api/execute', { catalog_id: 1.5 }, 'body.catalog_id', /expected/],
    ['POST /api/execute', { path: 'a', version: 0 }, 'body.version', /1/],
    ['POST /api/execute', { path: 'a', payload: [] }, 'body.payload', /expected an object/],
    [`POST /api/vars/${ID}`, { variables: { 'a\0': 1 } }, 'body.variables', /NUL/],
    [`POST /api/vars/${ID}`, {}, 'body.variables', /required/],
    [
      'POST /api/postgres/execute',
      { query: 'x', connection_string: 'y' },
      'body.connection_string',
      /credential/,
    ],
  ])('%s is faulted at its field (%#)', async (line, body, place, cause) => {
    expect(await stage.gateway.send(line, { body })).toMatchObject({
      status: 422,
      body: { detail: [{ loc: place.split('.'), msg: expect.stringMatching(cause) }] },
    });
  });

  it('is told all its faults at once', async () => {
    expect((await stage.gateway.send('POST /api/credentials', { body: { tags: [1] } })).body).toEqual({
      detail: [
        { loc: ['body', 'name'], msg: 'is required', type: 'missing' },
        { loc: ['body', 'data'], msg: 'is required', type: 'missing' },
        { loc: ['body', 'tags', 0], msg: expect.stringMatching(/expected string/), type: 'invalid_type' },
      ],
    });
  });

  it.each([
    ['GET /api/nothing', {}, 404, /no route/],
    ['GET /api/credentials/%zz', {}, 400, /percent-encoding/],
    ['POST /api/execute', { 'content-type': 'json' }, 415, /Content-Type/],
  ])('%s with headers %j gets a %d', async (line, headers, status, cause) => {
    const answer = await stage.gateway.send(line, { headers });
    expect([answer.status, answer.body]).toEqual([status, { detail: expect.stringMatching(cause) }]);
  });
});

describe("a service's refusal", () => {
  it.each([
    ['invalid', 400, undefined],
    ['not_found', 404, undefined],
    ['too_large', 413, undefined],
    ['internal', 500, undefined],
    ['unavailable', 503, '1'],
  ] as const)('as %s is a %d', async (kind, status, retryAfter) => {
    await stage.serve(CATALOG.list, () => Promise.reject(new ServiceError(kind, 'the cause')));
    const answer = await stage.gateway.send('GET /api/catalog');
    expect([answer.status, answer.body, answer.headers['retry-after']]).toEqual([
      status,
      { detail: 'the cause' },
      retryAfter,
    ]);
  });

  it("is told apart from the gateway's own fault, whose cause is only logged", async () => {
    await stage.serve(EXECUTIONS.list, () => null);
    expect(await stage.gateway.send('GET /api/executions')).toMatchObject({
      status: 500,
      body: { detail: "an internal error occurred; the gateway's log has its cause" },
    });
    expect(stage.gateway.logLines.join('')).toContain('TypeError');
  });
});

describe('the log', () => {
  const logOfFailures = async (gateway: TestGateway) => {
    await stage.serve(CREDENTIALS.save, () => Promise.reject(new ServiceError('internal', 'broken')));
    await gateway.send('POST /api/execute?key=in-query', {
      body: { payload: { city: 'Oslo', password: 'hunter2' } },
    });
    await gateway.send('POST /api/credentials', { body: { name: 'pg', data: { pin: 'in-credential' } } });
    await gateway.send('POST /api/credential', { body: { name: 'pg', data: { pin: 'in-credential' } } });
    return gateway.logLines.join('');
  };

  it('holds metadata, and no payload', async () => {
    const log = await logOfFailures(await stage.startGateway());
    expect(log).toMatch(/"severity":"DEBUG".*"method":"POST","path":"\/api\/execute".*"status":422/);
    expect(log).not.toMatch(/Oslo|hunter2|in-query|in-credential/);
  });

  it('holds a masked preview if asked, but never of a credential', async () => {
    const log = await logOfFailures(await stage.startGateway({ NOETL_LOG_INCLUDE_PAYLOAD_ON_ERROR: 'true' }));
    expect(log).toContain('Oslo');
    expect(log).not.toMatch(/hunter2|in-query|in-credential/);
  });
});
