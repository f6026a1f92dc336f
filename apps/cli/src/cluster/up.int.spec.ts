import { isPortTaken } from '@noetl/stack';
import { waitUntil } from '@noetl/testing';
import type { ChildProcess } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { ended, playbook, transcript, Workspace, type Ended } from '../../test/workspace';

const COUNTING = `
workflow:
  - step: start
    tool:
      kind: postgres
      auth: demo_db
      command: CREATE TABLE IF NOT EXISTS visit (n serial); INSERT INTO visit DEFAULT VALUES`;

interface Up {
  readonly child: ChildProcess;
  readonly end: Promise<Ended>;
  /** The match of `ready` in its output. */
  readonly announcement: string;
}

const started: Omit<Up, 'announcement'>[] = [];
const workspace = new Workspace(async () => {
  for (const { child, end } of started.splice(0)) await (child.kill(), end);
});

async function up(ready: RegExp, ...flags: string[]): Promise<Up> {
  const child = workspace.start('up', '--port', '0', ...flags);
  const [output, end] = [transcript(child), ended(child)];
  started.push({ child, end });
  const [announcement] = await waitUntil(() => ready.exec(output()), { timeoutMs: 90_000 });
  return { child, end, announcement };
}

async function upAsJson(...flags: string[]): Promise<Up & { ready: Record<string, unknown> }> {
  const running = await up(/^\{"api_url".*\n/m, '--json', ...flags);
  const ready = JSON.parse(running.announcement);
  workspace.env['NOETL_SERVER_URL'] = ready.api_url;
  return { ...running, ready };
}

test('up starts cleanly after kill -9, with its catalog, executions and demo data', async () => {
  workspace.write('count.yaml', playbook(COUNTING, 'counting'));
  const first = await upAsJson('--data', 'kept', '--workers', '2');
  expect(Object.keys(first.ready)).toEqual(['api_url', 'gateway_url', 'postgres_url', 'nats_url', 'pids']);
  expect(first.ready['pids']).toMatchObject({ worker: { length: 2 }, orchestrator: { length: 1 } });
  await workspace.noetl('register', 'playbook', '-f', 'count.yaml');
  const earlier = await workspace.json('exec', 'counting', '--wait');
  first.child.kill('SIGKILL');
  await first.end;

  const second = await upAsJson('--data', 'kept');
  expect(await workspace.json('status', String(earlier['execution_id']))).toMatchObject({
    status: 'COMPLETED',
  });
  expect(await workspace.json('exec', 'counting', '--wait')).toMatchObject({ status: 'COMPLETED' });
  expect(
    await workspace.json('query', 'SELECT count(*) FROM visit', '--credential', 'demo_db'),
  ).toMatchObject({ result: [{ count: 2 }] });

  second.child.kill('SIGTERM');
  expect(await second.end).toMatchObject({ code: 0, stdout: second.announcement });
  for (const pid of Object.values(second.ready['pids'] as object).flat())
    expect(() => process.kill(pid, 0)).toThrow('ESRCH');
}, 240_000);

test('up shows no password, refuses a rival for its port or its data, and stops on Ctrl-C', async () => {
  const { child, end, announcement: port } = await up(/(?<=NOETL_SERVER_URL=http:\/\/127.0.0.1:)\d+/);
  expect(await workspace.noetl('up', '--port', port, '--data', 'other')).toMatchObject({
    code: 1,
    stderr: expect.stringMatching(/is in use.*--port\n$/),
  });
  expect((await workspace.noetl('up', '--port', '0')).stderr).toContain('in use by another `noetl up`');

  child.kill('SIGINT');
  const { code, stdout, stderr } = await end;
  expect({ code, isListening: await isPortTaken(Number(port)) }).toEqual({ code: 0, isListening: false });
  const state = JSON.parse(readFileSync(workspace.path('.noetl/data/state.json'), 'utf8'));
  for (const secret of ['postgresPassword', 'natsPassword', 'demoPassword', 'encryptionKey'])
    expect(stdout + stderr).not.toContain(state[secret]);
}, 120_000);

test('up offers the local admin a link, and so do auth link and auth login', async () => {
  const { child, end, ready } = await upAsJson();
  const { url } = await workspace.json('auth', 'link');
  const open = async (): Promise<number> => (await fetch(String(url), { redirect: 'manual' })).status;
  expect([await open(), await open()]).toEqual([303, 401]);

  const login = await workspace.json('auth', 'login');
  expect(login).toMatchObject({ gateway_url: ready['gateway_url'] });
  const admin = { user: { roles: expect.arrayContaining(['admin']) } };
  expect(await workspace.json('whoami')).toMatchObject(admin);
  expect(await workspace.noetl('--gateway', 'list', 'executions')).toMatchObject({ code: 0 });

  // The context alone is now enough to sign in again.
  delete workspace.env['NOETL_SERVER_URL'];
  await workspace.noetl('auth', 'logout');
  expect(await workspace.json('auth', 'login')).toMatchObject({ saved_context: login['saved_context'] });
  await workspace.noetl('context', 'delete', String(login['saved_context']));
  expect(await workspace.noetl('--server-url', String(ready['gateway_url']), 'auth', 'login')).toMatchObject({
    code: 1,
    stderr: expect.stringContaining('has no identity provider'),
  });

  child.kill();
  expect((await end).stderr).toContain(`${ready['gateway_url']}/api/auth/local?code=`);
}, 240_000);
