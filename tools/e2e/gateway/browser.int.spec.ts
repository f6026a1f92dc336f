import { join } from 'node:path';
import type { Browser, Page } from 'playwright-core';
import { Balancer } from './test/balancer';
import { launchChromium } from './test/chromium';
import { useSite } from './test/use-site';

const SCREENSHOTS = join(__dirname, '../../../.cache/screenshots');
const INSTALL_TIMEOUT_MS = 600_000;

/** A string, as it runs in the page. It starts a run once the stream is open, and gives the run's result. */
const RUN_AND_LISTEN = `new Promise((resolve, reject) => {
  const events = new EventSource('/events');
  events.addEventListener('error', reject);
  events.addEventListener('playbook/result', ({ data }) => resolve(JSON.parse(data).params));
  events.addEventListener('message', ({ data }) => {
    const query = 'mutation($id: String) { executePlaybook(name: "tests/double", variables: {n: 21}, clientId: $id) { id } }';
    const variables = { id: JSON.parse(data).result.clientId };
    fetch('/graphql', { method: 'POST', body: JSON.stringify({ query, variables }) });
  });
})`;

const balancer = new Balancer();
const env = { GATEWAY_PUBLIC_URL: '' };
let browser: Browser;
let page: Page;

beforeAll(async () => {
  browser = await launchChromium();
  env.GATEWAY_PUBLIC_URL = await balancer.start();
}, INSTALL_TIMEOUT_MS);
afterAll(async () => {
  await browser.close();
  balancer.stop();
});

const site = useSite({ gateways: 2, auth: { replicas: 2 }, env });
const { cluster } = site;
const screenshot = (name: string) => page.screenshot({ path: join(SCREENSHOTS, `${name}.png`) });

beforeAll(async () => {
  balancer.targets = cluster.gatewayUrls;
  await site.provider().allowRedirects([`${cluster.gatewayUrl}/api/auth/callback`]);
  await cluster.register(
    '- { step: only, tool: { kind: noop, result: "{{ workload.n * 2 }}" } }',
    'tests/double',
  );
});
beforeEach(async () => {
  page = await browser.newPage({ baseURL: cluster.gatewayUrl, viewport: { width: 800, height: 500 } });
});

async function signIn(user: string): Promise<void> {
  await site.enrol(user, ['developer']);
  await page.goto('/');
  await page.getByRole('link', { name: 'Sign in' }).click();
  await page.getByLabel('User').fill(user);
  await page.getByRole('button', { name: 'Sign in' }).click();
  await page.getByRole('heading', { name: `Signed in as ${user}` }).waitFor();
}

it('signs in, runs a playbook, gets its result as an event and signs out, across two gateways', async () => {
  await signIn('developer');
  await screenshot('signed-in');
  expect(await page.evaluate('document.cookie')).toBe('');
  expect(await page.evaluate(RUN_AND_LISTEN)).toMatchObject({ status: 'COMPLETED', data: 42 });

  const { served } = balancer;
  expect(served.get('/api/auth/callback')).not.toBe(served.get('/api/auth/login'));
  expect(served.get('/graphql')).not.toBe(served.get('/events'));

  await page.getByRole('button', { name: 'Sign out' }).click();
  await page.getByText('You are not signed in').waitFor();
  await screenshot('signed-out');
  expect(await cluster.query('SELECT FROM auth.sessions WHERE is_active')).toEqual([]);
});

it('refuses a form on another port, though the browser sends the cookie with it', async () => {
  await signIn('visitor');
  await page.goto(`${site.provider().issuer}interaction/any`);
  await page.setContent(
    `<form method="post" action="${cluster.gatewayUrl}/api/auth/logout"><button>Go</button></form>`,
  );
  const [answer] = await Promise.all([page.waitForResponse('**/logout'), page.getByRole('button').click()]);
  expect(answer.status()).toBe(403);
});

it('explains a login that cannot be finished', async () => {
  await page.goto('/api/auth/callback?state=unknown&code=unknown');
  await screenshot('refused');
  expect(await page.getByRole('main').innerText()).toMatch(/Could not sign in[^]*has expired/);
});
