import { readFileSync, statSync } from 'node:fs';
import { parse } from 'yaml';
import { Workspace } from '../../test/workspace';

const CONFIG = '.noetl/config.yaml';
const workspace = new Workspace();

const context = (...args: string[]): ReturnType<Workspace['noetl']> => workspace.noetl('context', ...args);
const saved = (): string => readFileSync(workspace.path(CONFIG), 'utf8');

test('contexts are added, chosen, changed and deleted', async () => {
  await context('add', 'dev', '--server-url', '127.0.0.1:1/api/');
  await context('add', '2', '--server-url', 'https://127.0.0.1:2', '--runtime', 'local');
  expect(await workspace.json('context', 'current')).toEqual({
    name: 'dev',
    server_url: 'http://127.0.0.1:1',
    runtime: 'auto',
  });

  await context('use', '2');
  await context('set-runtime', 'distributed');
  expect((await context('list')).stdout).toMatch(/\* +2 +https:\/\/127.0.0.1:2 +distributed/);

  await context('delete', '2');
  expect(parse(saved())).toEqual({ contexts: { dev: { server_url: 'http://127.0.0.1:1' } } });
  expect(await context('current')).toMatchObject({ code: 1, stderr: expect.stringContaining('context use') });
  expect(await context('use', 'dew')).toMatchObject({
    code: 1,
    stderr: expect.stringContaining('no context "dew"'),
  });
});

test('the file keeps what it held, becomes private, and its token is not shown', async () => {
  workspace.write(
    CONFIG,
    '# Mine.\ntheme: dark\ncontexts:\n  dev:\n    server_url: 127.0.0.1:1\n    gateway_session_token: hush\n',
  );
  await context('add', 'dev', '--server-url', 'http://127.0.0.1:1', '--set-current');
  expect(saved()).toBe(
    '# Mine.\ntheme: dark\ncontexts:\n  dev:\n    server_url: http://127.0.0.1:1\n    gateway_session_token: hush\ncurrent_context: dev\n',
  );
  expect(statSync(workspace.path(CONFIG)).mode & 0o777).toBe(0o600);
  expect((await context('list', '--json')).stdout).not.toContain('hush');
});

test.each(['contexts: [', '- a list', 'contexts: {dev: {server_url: a, runtime: remote}}'])(
  'a file that holds %j is reported, and left alone',
  async (text) => {
    workspace.write(CONFIG, text);
    expect(await context('add', 'new', '--server-url', 'http://127.0.0.1:1')).toMatchObject({
      code: 1,
      stderr: expect.stringMatching(/^error: .*config\.yaml.*\n$/),
    });
    expect(saved()).toBe(text);
  },
);
