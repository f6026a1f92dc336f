import { once } from 'node:events';
import { createServer } from 'node:http';
import type { AddressInfo } from 'node:net';
import { text } from 'node:stream/consumers';
import { complete, failing, type TestOptions } from '../test/harness';

let url: string;
let logins: string[];
let status: number;
let skippedMs: number;

const server = createServer(async (request, response) => {
  logins.push(await text(request));
  const body = { access_token: `s3cr3t-token-${logins.length}`, token_type: 'Bearer', expires_in: 1000 };
  response.writeHead(status, { 'content-type': 'application/json' }).end(JSON.stringify(body));
});

beforeAll(async () => {
  await once(server.listen(0, '127.0.0.1'), 'listening');
  url = `http://127.0.0.1:${(server.address() as AddressInfo).port}`;
  const now = Date.now;
  jest.spyOn(Date, 'now').mockImplementation(() => now() + skippedMs);
});
beforeEach(() => void ([logins, status, skippedMs] = [[], 200, 0]));
afterAll(() => {
  jest.restoreAllMocks();
  server.close();
});

const keychain = (more = ''): string =>
  `keychain: [{ name: shop, kind: oauth2, endpoint: "${url}", data: { id: "{{ client | default('a b') }}" }, ${more} }]`;
const READ = '"{{ keychain.shop.access_token }}"';

/** Each call of the probe takes this long, by the clock. */
const taking = (seconds: number): TestOptions => ({
  probe: ({ input }) => ((skippedMs += seconds * 1000), input['say'] ?? null),
});

it('fetches a token once for all the items of a loop, and seals it', async () => {
  const loop = '{ in: [1, 2, 3, 4], iterator: n, mode: parallel }';
  const { said, events } = await complete(
    `${keychain()}\nworkflow: [{ step: a, loop: ${loop}, tool: probe, say: ${READ} }]`,
  );
  expect(logins).toEqual(['id=a+b']);
  expect(said).toEqual(Array(4).fill('s3cr3t-token-1'));
  expect(JSON.stringify(events)).not.toContain('s3cr3t');
});

it.each([
  ['the first step', '{ step: a, tool: probe }'],
  ['the step after one that only routes', '{ step: start, next: a }, { step: a, tool: probe }'],
])('fails before %s when a fetch fails', async (_name, steps) => {
  status = 401;
  const { error, said, events } = await failing(`${keychain()}\nworkflow: [${steps}]`);
  expect(error).toMatchObject({ kind: 'auth', message: expect.stringContaining('keychain entry "shop"') });
  expect(said).toEqual([]);
  expect(JSON.stringify(events)).not.toContain('s3cr3t');
});

it.each([
  ['', 800, 1],
  ['', 1001, 2],
  ['auto_renew: true', 600, 1],
  ['auto_renew: true', 800, 2],
  ['ttl_seconds: 100', 101, 2],
])('with "%s", %d seconds on, gives a task token %d', async (setting, seconds, token) => {
  const task = `{ kind: probe, say: ${READ} }`;
  const { said } = await complete(
    `${keychain(setting)}\nworkflow: [{ step: a, tool: [${task}, ${task}] }]`,
    taking(seconds),
  );
  expect(said).toEqual(['s3cr3t-token-1', `s3cr3t-token-${token}`]);
});

it('renews a token that was passed to a sub-playbook without a keychain', async () => {
  const { said, events } = await complete(
    `${keychain()}\nworkflow: [{ step: a, tool: playbook, path: child, args: { given: ${READ} } }]`,
    {
      ...taking(1001),
      playbooks: {
        child:
          '- { step: a, tool: probe, say: "{{ given }}", next: b }\n- { step: b, tool: probe, say: "{{ given }}" }',
      },
    },
  );
  expect(said).toEqual(['s3cr3t-token-1', 's3cr3t-token-2']);
  expect(JSON.stringify(events)).not.toContain('s3cr3t');
});

it.each([
  ['global', 2],
  ['shared', 1],
  ['local', 3],
])(
  'in the scope %s, fetches %d times for a run that calls another playbook twice',
  async (scope, fetches) => {
    const entry = keychain(`scope: ${scope}`);
    const call = '{ kind: playbook, path: child }';
    await complete(`${entry}\nworkflow: [{ step: a, tool: [${call}, ${call}] }]`, {
      playbooks: { child: `${entry}\nworkflow: [{ step: a, tool: probe }]` },
    });
    expect(logins).toHaveLength(fetches);
  },
);

it('fetches again for other inputs', async () => {
  const call = (client: string): string => `{ kind: playbook, path: child, args: { client: ${client} } }`;
  await complete(`- { step: a, tool: [${call('x')}, ${call('y')}, ${call('x')}] }`, {
    playbooks: { child: `${keychain()}\nworkflow: [{ step: a, tool: probe }]` },
  });
  expect(logins).toEqual(['id=x', 'id=y']);
});

it('lets auth name an entry', async () => {
  const given: unknown[] = [];
  await complete(`${keychain()}\nworkflow: [{ step: a, tool: { kind: probe, auth: shop } }]`, {
    probe: ({ auth }) => given.push(auth.credential),
  });
  expect(given).toMatchObject([{ type: 'bearer', data: { access_token: 's3cr3t-token-1' } }]);
});
