import { useCluster } from '../test/use-cluster';
import { Client, cookiesOf } from './test/client';

const SERVICE_TOKEN = 'the-service-token';

const cluster = useCluster({
  auth: {},
  serviceEnv: { 'api-gateway': { NOETL_SERVICE_TOKEN: SERVICE_TOKEN } },
});
const outside = (token?: string) => new Client(cluster.gatewayUrl, token);
const newLink = async () =>
  (await new Client(cluster.url, SERVICE_TOKEN).send<{ url: string }>('POST /api/auth/local-link')).body.url;

it('the link signs in the local admin, once', async () => {
  const link = await newLink();
  const opened = await outside().send(`GET ${link}`);
  expect([opened.status, opened.headers.get('location')]).toEqual([303, '/']);
  expect((await outside().send('GET /api/auth/me', undefined, cookiesOf(opened))).body).toMatchObject({
    user: { roles: expect.arrayContaining(['admin']) },
  });
  expect(await outside().status(`GET ${link}`)).toBe(401);
});

it('the link works neither through a proxy nor as the code of a command-line login', async () => {
  const link = await newLink();
  expect(await outside().status(`GET ${link}`, undefined, { 'x-forwarded-for': '192.0.2.1' })).toBe(403);
  const code = new URL(link).searchParams.get('code');
  expect(await outside().status('POST /api/auth/redeem', { code })).toBe(422);
  expect(await outside().status('POST /api/auth/redeem', { code, code_verifier: 'any' })).toBe(401);
});

it('the service token opens the callback routes of the public listener, and no other', async () => {
  const callback = ['POST /api/internal/callback', { request_id: 'none' }] as const;
  expect(await outside(SERVICE_TOKEN).send(...callback)).toMatchObject({
    status: 200,
    body: { delivered: false },
  });
  expect(await outside('other').status(...callback)).toBe(401);
  expect(await outside(SERVICE_TOKEN).status('GET /noetl/catalog')).toBe(401);
});
