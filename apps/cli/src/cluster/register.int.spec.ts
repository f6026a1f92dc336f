import { startCluster, type Cluster } from '@noetl/testing';
import { playbook, Workspace } from '../../test/workspace';

const TOKEN = 'service-token-for-tests';
const SOUND = 'workflow: [{step: start, tool: {kind: noop}}]';
const FAULTY = 'workflow:\n  - step: start\n    tool: {kind: nop}';

const workspace = new Workspace();
let cluster: Cluster;

beforeAll(async () => void (cluster = await startCluster({ env: { NOETL_SERVICE_TOKEN: TOKEN } })));
beforeEach(() => void (workspace.env = { NOETL_SERVER_URL: cluster.url, NOETL_SERVICE_TOKEN: TOKEN }));
afterAll(() => cluster.stop());

const credential = (name: string): string =>
  JSON.stringify({ name, type: 'bearer', tags: ['a'], data: { token: 'hush-hush' } });

test('without the token, the message names its variable', async () => {
  delete workspace.env['NOETL_SERVICE_TOKEN'];
  expect(await workspace.noetl('list', 'playbooks')).toMatchObject({
    code: 1,
    stderr: expect.stringContaining('set NOETL_SERVICE_TOKEN'),
  });
});

describe('playbooks', () => {
  test('each registration is a version, which can be listed and fetched', async () => {
    const text = playbook(SOUND, 'team/load');
    workspace.write('a.yaml', text);
    expect(await workspace.json('register', 'playbook', '-f', 'a.yaml')).toMatchObject({
      path: 'team/load',
      version: 1,
    });
    workspace.write('a.yaml', `${text}# changed\n`);
    expect((await workspace.noetl('catalog', 'register', 'a.yaml')).stdout).toContain('as team/load@2');

    expect((await workspace.noetl('catalog', 'list', 'Playbook')).stdout.match(/team\/load +\d/g)).toEqual([
      expect.stringMatching(/2$/),
    ]);
    expect((await workspace.noetl('catalog', 'get', 'team/load@1')).stdout).toBe(text);
    expect((await workspace.noetl('catalog', 'get', 'absent')).code).toBe(1);
  });

  test('faults are shown as validate shows them, and the rest of the folder is registered', async () => {
    workspace.write('all/bad.yaml', playbook(FAULTY, 'bad'));
    workspace.write('all/deep/good.yml', playbook(SOUND, 'good'));
    workspace.write('all/values.yaml', 'replicas: 2');
    const { code, stdout, stderr } = await workspace.noetl('register', 'playbook', '-d', 'all', '--json');
    const [finding] = (await workspace.noetl('validate', 'all/bad.yaml')).stdout.split('\n\n');

    expect({ code, stderr }).toEqual({ code: 1, stderr: `${finding}\n✗ all/bad.yaml was not registered\n` });
    expect(JSON.parse(stdout).files).toMatchObject([
      { file: 'all/bad.yaml', ok: false, diagnostics: [{ line: 3 }] },
      { file: 'all/deep/good.yml', ok: true, version: 1 },
    ]);
  });

  test.each([
    [[], 2, '--file'],
    [['-f', 'absent.yaml'], 1, 'there is no such file'],
    [['-d', '.'], 1, 'there is no playbook in this folder'],
  ])('register playbook %j exits %i', async (args, code, message) => {
    expect(await workspace.noetl('register', 'playbook', ...args)).toMatchObject({
      code,
      stderr: expect.stringContaining(message),
    });
  });
});

describe('credentials', () => {
  test('a folder of them is registered, and secrets are shown only on request', async () => {
    workspace.write('keys/one.json', credential('one'));
    workspace.write('keys/package.json', '{"type": "module"}');
    expect((await workspace.noetl('register', 'credential', '-d', 'keys')).stdout).toContain(
      '1 credential registered, 0 refused',
    );

    expect((await workspace.noetl('list', 'credentials')).stdout).toMatch(/one +bearer/);
    expect(await workspace.json('get', 'credential', 'one')).toMatchObject({ tags: ['a'], data: null });
    expect((await workspace.noetl('get', 'credential', 'one', '--include-data')).stdout).toContain(
      'hush-hush',
    );
    expect(await workspace.json('rotate', 'credentials')).toEqual({ rotated: 0, total: 1 });
  });

  test('catalog register keeps one out of the catalog', async () => {
    workspace.write('two.json', credential('two'));
    expect((await workspace.noetl('catalog', 'register', 'two.json')).stdout).toContain(
      'the bearer credential two',
    );
    expect((await workspace.noetl('catalog', 'get', 'two')).code).toBe(1);
  });

  test('a missing field is named', async () => {
    workspace.write('bad.json', '{"name": "bad"}');
    expect(await workspace.noetl('register', 'credential', '-f', 'bad.json')).toMatchObject({
      code: 1,
      stderr: expect.stringContaining('bad.json was not registered: data: '),
    });
  });
});

describe('the database', () => {
  test('query prints a table or JSON', async () => {
    const sql = "SELECT 9007199254740993 AS id, 'a' AS name UNION ALL SELECT 2, NULL";
    expect((await workspace.noetl('query', sql)).stdout).toBe(
      'id                name\n9007199254740993  a\n2\n2 rows\n',
    );
    expect(
      (await workspace.noetl('query', 'SELECT 1 AS n FROM event LIMIT 0', '-s', 'noetl', '-f', 'json'))
        .stdout,
    ).toBe('{"status":"ok","result":[],"error":null}\n');
  });

  test('an error in the SQL exits 1', async () => {
    expect(await workspace.noetl('query', 'SELEC')).toMatchObject({
      code: 1,
      stderr: expect.stringContaining('syntax error'),
    });
  });

  test.each(['init', 'validate'])('db %s reports on the tables', async (command) => {
    expect(await workspace.noetl('db', command)).toMatchObject({
      code: 0,
      stdout: expect.stringMatching(/\d+ system tables/),
    });
  });
});
