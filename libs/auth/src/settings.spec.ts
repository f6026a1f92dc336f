import { readConfig } from '@noetl/platform';
import { systemCredentials } from './playbooks/system-credentials';
import { authSettings } from './settings';

const AUTH0 = { AUTH0_DOMAIN: 'tenant.example.com', AUTH0_CLIENT_ID: 'client' };
const LOCAL = { NOETL_AUTH_LOCAL_DEVELOPMENT: 'true' };

it("makes Auth0's issuer from its domain, and pins RS256", () => {
  const { provider } = readConfig(authSettings, AUTH0);
  expect(provider?.issuer.href).toBe('https://tenant.example.com/');
  expect(provider).toMatchObject({ clientId: 'client', algorithms: ['RS256'] });
});

it('is in local development only without a provider', () => {
  expect(readConfig(authSettings, LOCAL).provider).toBeUndefined();
  expect(readConfig(authSettings, { ...LOCAL, ...AUTH0 }).provider).toBeDefined();
});

it.each([
  [{}, 'no identity provider is configured'],
  [{ ...LOCAL, NODE_ENV: 'production' }, 'refused under NODE_ENV=production'],
  [{ AUTH0_DOMAIN: 'tenant.example.com' }, 'AUTH0_CLIENT_ID must be set'],
  [{ ...AUTH0, OIDC_ISSUER: 'https://id.example.com' }, 'not both'],
  [{ OIDC_ISSUER: 'http://id.example.com', OIDC_CLIENT_ID: 'client' }, 'OIDC_ISSUER must use https'],
  [{ OIDC_ISSUER: 'id', OIDC_CLIENT_ID: 'client' }, 'OIDC_ISSUER must be a URL'],
  [{ ...AUTH0, OIDC_ALGORITHMS: 'RS256,HS256' }, 'OIDC_ALGORITHMS must list public-key algorithms'],
  [{ ...AUTH0, AUTH_PLAYBOOK_LOGIN: 'shop/login' }, 'AUTH_PLAYBOOK_LOGIN must be a path under'],
])('refuses %j', (env, reason) => {
  expect(() => readConfig(authSettings, env)).toThrow(reason);
});

it("moves the login in NATS's URL to fields that are masked", () => {
  const settings = readConfig(authSettings, { ...LOCAL, NATS_URL: 'tls://noetl:p%40ss@one:4222, two:4222' });
  expect(systemCredentials(settings)[1]?.data).toEqual({
    nats_url: 'tls://one:4222,nats://two:4222',
    nats_user: 'noetl',
    nats_password: 'p@ss',
  });
});
