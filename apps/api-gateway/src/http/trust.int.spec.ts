import { CATALOG } from '@noetl/messaging';
import { readConfig } from '@noetl/platform';
import { Stage, type TestGateway } from '../../test/harness';
import { OPEN_ROUTES } from '../routes';
import { pathsOf } from '../routes/route';
import { gatewaySettings } from '../settings';

const stage = new Stage();

describe('the settings', () => {
  it.each(['127.0.0.1', '127.8.0.1', 'localhost', '::1'])('need no token for %s', (host) => {
    expect(readConfig(gatewaySettings, { NOETL_HOST: host }).NOETL_HOST).toBe(host);
  });

  it.each(['0.0.0.0', '::', '192.0.2.1', '127.0.0.1.example'])('need a token for %s', (host) => {
    const read = (token: string) =>
      readConfig(gatewaySettings, { NOETL_HOST: host, NOETL_SERVICE_TOKEN: token });
    expect(() => read('')).toThrow(/^NOETL_SERVICE_TOKEN must be set/);
    expect(read('s3cret').NOETL_HOST).toBe(host);
  });
});

describe('without a token', () => {
  it.each<[Record<string, string>, number]>([
    [{ host: 'localhost:9000' }, 200],
    [{ host: '[::1]:8082' }, 200],
    [{ host: 'localhost:8082', origin: 'http://localhost:8082' }, 200],
    [{ host: 'other.example:8082' }, 403],
    [{ host: 'other.example:8082', origin: 'http://other.example:8082' }, 403],
    [{ host: 'localhost.example' }, 403],
    [{ host: 'other.example', 'x-forwarded-host': 'localhost' }, 403],
    [{ origin: 'https://other.example' }, 403],
    [{ host: 'localhost:8082', origin: 'http://localhost:3000' }, 403],
    [{ origin: 'null' }, 403],
  ])('a request with %j gets a %d', async (headers, status) => {
    const requests = await stage.serve(CATALOG.list, () => []);
    expect((await stage.gateway.send('POST /api/catalog/list', { headers })).status).toBe(status);
    expect(requests).toHaveLength(status === 200 ? 1 : 0);
  });
});

describe('with a token', () => {
  let gateway: TestGateway;
  beforeAll(async () => {
    gateway = await stage.startGateway({ NOETL_SERVICE_TOKEN: 's3cret' });
  });

  it('only health is open', async () => {
    const open = [];
    for (const route of OPEN_ROUTES) {
      for (const path of pathsOf(route)) {
        const { status } = await gateway.send(`${route.method} ${path.replace(/\{.+?\}/g, '1')}`);
        if (status !== 401) open.push([path, status]);
      }
    }
    expect(open).toEqual(['/api/health', '/health', '/livez', '/readyz'].map((path) => [path, 200]));
  });

  it.each(['Bearer s3cre', 'Bearer s3crets', 'Bearer', 'Basic s3cret', 's3cret'])(
    '%j is refused',
    async (authorization) => {
      expect(
        await gateway.send('POST /api/execute', { headers: { authorization }, body: '{' }),
      ).toMatchObject({
        status: 401,
        headers: { 'www-authenticate': 'Bearer' },
      });
    },
  );

  it('the token is accepted under any host name, and is not logged', async () => {
    await stage.serve(CATALOG.list, () => []);
    const headers = { authorization: 'bearer s3cret', host: 'noetl.example' };
    expect((await gateway.send('GET /api/catalog', { headers })).status).toBe(200);
    expect(gateway.logLines.join('')).not.toContain('s3cret');
  });
});
