import { startCluster, waitUntil, type Cluster } from '@noetl/testing';
import { ended, playbook, transcript, Workspace } from '../../test/workspace';

const ECHO = `
workload: {day: '', zip: '', release: '', limit: 1, db: {host: here, port: 1}}
workflow:
  - step: greet
    tool: {kind: shell, command: echo hello}
    next: each
  - step: each
    loop: {in: [1, 2, 3], iterator: n}
    tool: {kind: noop}
    next: give
  - step: give
    tool: {kind: python, args: {given: '{{ workload }}'}, code: result = given}`;

const FAILING = `
workflow:
  - step: start
    tool: {kind: shell, command: exit 3}`;

/** Runs until the file `workload.gate` exists. */
const GATED = `
workload: {gate: ''}
workflow:
  - step: first
    tool: {kind: shell, command: echo before}
    next: hold
  - step: hold
    tool: {kind: shell, command: 'until [ -e "{{ workload.gate }}" ]; do sleep 0.05; done; echo after'}`;

const PARENT = `
workload: {gate: ''}
workflow:
  - step: call
    tool: {kind: playbook, path: gated, args: {gate: '{{ workload.gate }}'}}`;

const workspace = new Workspace();
let cluster: Cluster;

beforeAll(async () => {
  cluster = await startCluster();
  for (const [name, body] of Object.entries({ echo: ECHO, failing: FAILING, gated: GATED, parent: PARENT }))
    await cluster.api.register(playbook(body, name));
});
beforeEach(() => void (workspace.env['NOETL_SERVER_URL'] = cluster.url));
afterAll(() => cluster.stop());

const gate = (): string[] => ['--set', `gate=${workspace.path('gate')}`];
const withoutTimes = (output: string): string => output.replace(/[\d.]+ m?s\b|\d{15,}/g, '_');

async function begin(path: string): Promise<string> {
  return String((await workspace.json('exec', path, ...gate()))['execution_id']);
}

async function statusOf(id: string): Promise<unknown> {
  return (await cluster.api.get(`/api/executions/${id}/status`)).body['status'];
}

describe('exec', () => {
  test('shows and gives the same as a local run', async () => {
    workspace.write('local.yaml', playbook(ECHO, 'echo'));
    const [local, remote] = [
      await workspace.noetl('run', 'local.yaml'),
      await workspace.noetl('exec', 'echo', '--wait'),
    ];
    expect({ ...remote, stdout: withoutTimes(remote.stdout) }).toEqual({
      ...local,
      stdout: withoutTimes(local.stdout),
    });
    expect(await workspace.json('exec', 'echo', '--wait')).toEqual({
      ...(await workspace.json('run', 'local.yaml')),
      execution_id: expect.stringMatching(/^\d+$/),
    });
  });

  test("types --set by the entry's defaults", async () => {
    const settings = ['day=20200219', 'zip=01234', 'release=1.10', 'limit=9007199254740993'];
    const { stdout } = await workspace.noetl(
      'exec',
      'echo',
      '--wait',
      '--json',
      ...settings.flatMap((each) => ['--set', each]),
    );
    expect(stdout).toContain(
      '"result":{"day":"20200219","zip":"01234","release":"1.10","limit":9007199254740993,',
    );
  });

  test('warns that dots do not nest', async () => {
    const { stderr } = await workspace.noetl('exec', 'echo', '--dry-run', '--set', 'db.port=2');
    expect(stderr).toMatch(/dots do not nest.* --merge --payload '\{"db": \{"port": …\}\}'/);
  });

  test('answers at once without --wait', async () => {
    const id = await begin('gated');
    expect(await workspace.json('execute', 'status', id)).toMatchObject({ status: 'RUNNING' });
    workspace.write('gate', '');
    expect(await cluster.api.waitFor(id)).toMatchObject({ status: 'COMPLETED' });
  });

  test("quotes the catalog's line for a failure", async () => {
    const { code, stdout, stderr } = await workspace.noetl('execute', 'playbook', 'failing', '--wait');
    expect(code).toBe(1);
    expect(stderr).toMatch(/at catalog:\/\/failing@1:3:\d+\n +3 \| +tool: \{kind: shell, command: exit 3\}/);
    expect(stdout).toMatch(/failing failed after .* · ran 1 step as/);
  });

  test.each([
    [['catalog://versions@1'], 'one'],
    [['versions', '-V', '1'], 'one'],
    [['versions'], 'two'],
    [['other-name.yaml', '-r', 'distributed'], 'two'],
    [['absent/versions.yaml', '-r', 'distributed'], 'two'],
  ])('%j runs the version with step %s', async (args, step) => {
    const version = (name: string): string =>
      playbook(`workflow: [{step: ${name}, tool: {kind: noop}}]`, 'versions');
    for (const name of ['one', 'two']) await cluster.api.register(version(name));
    workspace.write('other-name.yaml', version('unregistered'));
    const { steps } = await workspace.json('exec', ...args, '--wait');
    expect(Object.keys(steps as object)).toEqual([step]);
  });

  test("the context's runtime sends a file to the server, and the flag beats it", async () => {
    workspace.write('echo.yaml', playbook('workflow: [{step: here, tool: {kind: noop}}]', 'echo'));
    await workspace.noetl('context', 'add', 'dev', '--server-url', cluster.url, '--runtime', 'distributed');
    expect(await workspace.noetl('run', 'echo.yaml')).toMatchObject({
      stdout: expect.stringContaining('started echo@1'),
      stderr: expect.stringContaining('echo.yaml differs from echo@1'),
    });
    expect((await workspace.noetl('run', 'echo.yaml', '-r', 'local')).stdout).toContain('✓ here');
  });

  test.each([
    [['absent'], 1, 'has no playbook "absent"'],
    [['catalog://echo@9'], 1, 'has no playbook "echo@9"'],
    [['catalog://echo', '-r', 'local'], 1, 'the runtime is local'],
    [['echo@1', '-V', '2'], 2, 'but --version says 2'],
    [['echo', '-t', 'gret'], 2, 'did you mean "greet"'],
    [['echo', '--set', 'limit=many'], 2, 'takes the type of its default'],
  ])('%j exits %i', async (args, code, message) => {
    expect(await workspace.noetl('exec', ...args)).toEqual({
      code,
      stdout: '',
      stderr: expect.stringContaining(message),
    });
  });

  test('Ctrl-C leaves the run going, and says how to cancel it', async () => {
    const child = workspace.start('exec', 'gated', '--wait', ...gate());
    const [output, end] = [transcript(child), ended(child)];
    await waitUntil(() => output().includes('✓ first'));
    child.kill('SIGINT');
    const { code, stderr } = await end;
    const id = /noetl cancel (\d+)/.exec(stderr)![1]!;
    expect({ code, status: await statusOf(id) }).toEqual({ code: 130, status: 'RUNNING' });
    await workspace.noetl('cancel', id);
  });

  test('--wait shows each line once, though the gateway dies', async () => {
    const child = workspace.start('exec', 'gated', '--wait', ...gate());
    const [output, end] = [transcript(child), ended(child)];
    await waitUntil(() => output().includes('✓ first'));
    await cluster.faults.kill('api-gateway');
    workspace.write('gate', '');
    const { code, stdout } = await end;
    expect(code).toBe(0);
    expect(stdout.match(/│ \w+|✓ \w+/g)).toEqual(['│ before', '✓ first', '│ after', '✓ hold']);
  });
});

describe('an execution', () => {
  test('logs shows it so far, to its end, and afterwards', async () => {
    const id = await begin('gated');
    await waitUntil(async () =>
      (await workspace.noetl('logs', id)).stdout.match(/✓ first[^]*… hold .*still running/),
    );
    const following = workspace.noetl('logs', id, '--follow');
    workspace.write('gate', '');
    expect(await following).toMatchObject({ code: 0, stdout: expect.stringContaining('gated completed') });
    expect(await workspace.noetl('logs', id)).toEqual(await following);
    expect(await workspace.json('logs', id)).toMatchObject({ complete: true, entries: { 0: { seq: 1 } } });
    expect((await workspace.noetl('status', id)).stdout).toMatch(/COMPLETED\n +done +first, hold\n/);
  });

  test.each([
    [[], 'CANCELLED'],
    [['--cascade'], 'CANCELLED'],
    [['--no-cascade'], 'RUNNING'],
  ])('cancel %j leaves its child %s', async (flags, status) => {
    const id = await begin('parent');
    const child = await waitUntil(
      async () =>
        (await cluster.api.get<{ execution_id: string }[]>(`/api/executions?parent_execution_id=${id}`))
          .body[0],
    );
    expect((await workspace.noetl('cancel', id, '--reason', 'enough', ...flags)).stdout).toContain(id);
    expect([await statusOf(id), await statusOf(child.execution_id)]).toEqual(['CANCELLED', status]);
    expect((await workspace.noetl('logs', id, '--follow')).code).toBe(1);
  });

  test('cleanup cancels it, but not in a dry run', async () => {
    const id = await begin('gated');
    expect((await workspace.noetl('cleanup', '--older-than-minutes', '0', '--dry-run')).stdout).toContain(id);
    expect(await statusOf(id)).toBe('RUNNING');
    await workspace.noetl('cleanup', '--older-than-minutes', '0');
    expect((await workspace.noetl('list', 'executions')).stdout).toMatch(
      new RegExp(`${id} +gated@1 +CANCELLED`),
    );
  });

  test.each(['status', 'logs', 'cancel'])('%s fails for one that does not exist', async (command) => {
    expect(await workspace.noetl(command, '42')).toMatchObject({
      code: 1,
      stderr: expect.stringContaining('no execution 42'),
    });
  });
});
