import { freePort } from '@noetl/stack';
import { once } from 'node:events';
import { createServer, type RequestListener, type Server } from 'node:http';
import type { AddressInfo } from 'node:net';
import { playbook, Workspace } from '../../test/workspace';

const workspace = new Workspace();
const servers: Server[] = [];
afterEach(() => servers.splice(0).forEach((server) => server.close()));

async function serve(listener: RequestListener): Promise<string> {
  const server = createServer(listener).listen(0, '127.0.0.1');
  servers.push(server);
  await once(server, 'listening');
  return `http://127.0.0.1:${(server.address() as AddressInfo).port}`;
}

const serveName = (name: string): Promise<string> => serve((_, response) => response.end(`"${name}"`));

test('--server-url beats --host, which beats the environment, which beats the context', async () => {
  const asked = (...flags: string[]): Promise<unknown> => workspace.json(...flags, 'status', '1');
  await workspace.noetl('context', 'add', 'dev', '--server-url', await serveName('context'));
  expect(await asked()).toBe('context');
  workspace.env['NOETL_SERVER_URL'] = await serveName('environment');
  expect(await asked()).toBe('environment');
  const address = ['--host', '127.0.0.1', '-p', new URL(await serveName('host')).port];
  expect(await asked(...address)).toBe('host');
  expect(await asked(...address, '--server-url', await serveName('url'))).toBe('url');
});

describe('a gateway', () => {
  const serveEcho = (): Promise<string> =>
    serve(({ url, headers }, response) =>
      response.end(JSON.stringify([url?.split('/')[1], headers.authorization])),
    );
  const sent = (...flags: string[]): Promise<unknown> => workspace.json(...flags, 'status', '1');

  test('is chosen by a flag, the environment or its URL, and is not sent the service token', async () => {
    const url = await serveEcho();
    workspace.env = { NOETL_SERVER_URL: url, NOETL_SERVICE_TOKEN: 'service', NOETL_SESSION_TOKEN: 'user' };
    expect(await sent()).toEqual(['api', 'Bearer service']);
    expect(await sent('--gateway', '--session-token', 'flag')).toEqual(['noetl', 'Bearer flag']);
    expect(await sent('--server-url', `${url}/gateway.test`)).toEqual(['gateway.test', 'Bearer user']);
    workspace.env['NOETL_USE_GATEWAY'] = 'true';
    expect(await sent()).toEqual(['noetl', 'Bearer user']);
  });

  test("is sent a saved token only if it is that context's server", async () => {
    const [own, other] = [await serveEcho(), await serveEcho()];
    workspace.write(
      '.noetl/config.yaml',
      `current_context: prod\ncontexts:\n  prod: {server_url: '${own}', gateway_session_token: saved}\n`,
    );
    expect(await sent()).toEqual(['noetl', 'Bearer saved']);
    expect(await sent('--gateway', '--server-url', other)).toEqual(['noetl', null]);
    expect(await workspace.json('--server-url', other, 'whoami', '--context', 'prod')).toEqual(['api', null]);
    await workspace.noetl('context', 'add', 'prod', '--server-url', other);
    expect(await sent('--gateway')).toEqual(['noetl', null]);
  });
});

test.each(['status', 'exec'])(
  '%s names a server that is not there, and how to start one',
  async (command) => {
    const url = `http://127.0.0.1:${await freePort()}`;
    const { code, stderr } = await workspace.noetl('--server-url', url, command, '1');
    expect(code).toBe(1);
    expect(stderr).toMatch(new RegExp(`^error: cannot reach a server at ${url} .*"noetl up".*\n$`));
  },
);

test.each([200, 404])('a web page with status %i is not taken for an answer', async (status) => {
  const url = await serve((_, response) => response.writeHead(status).end('<html>'));
  expect((await workspace.noetl('exec', 'a', '--endpoint', url)).stderr).toContain('is it a NoETL server?');
});

test('a start is repeated under one key after a 503 and after a lost answer', async () => {
  const content = playbook('workflow: [{step: start}]');
  const keys: unknown[] = [];
  const url = await serve((request, response) => {
    if (request.url !== '/api/execute')
      return response.end(JSON.stringify({ catalog_id: '1', path: 'sample', version: 1, content }));
    const attempt = keys.push(request.headers['idempotency-key']);
    if (attempt === 1) return response.writeHead(503).end('{"detail": "NATS is away"}');
    return attempt === 2 ? response.destroy() : response.end('{"execution_id": "7"}');
  });
  expect(await workspace.json('exec', 'sample', '--endpoint', url)).toEqual({ execution_id: '7' });
  expect(keys).toEqual([expect.any(String), keys[0], keys[0]]);
});
