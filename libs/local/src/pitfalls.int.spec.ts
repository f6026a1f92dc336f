import { execFile } from 'node:child_process';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { useDatabase, useFolder, useServer } from '../test/fixtures';
import { complete, documentOf, failing } from '../test/harness';

const database = useDatabase();
const folder = useFolder();
const server = useServer();

const CLI = join(__dirname, '../../../dist/apps/cli/noetl.js');

describe('loops', () => {
  it('never evaluate the list of a loop that is skipped along with its maker', async () => {
    const { steps, warnings } = await complete(`
      - { step: start, next: [make, each] }
      - { step: make, when: false, tool: probe, next: each }
      - { step: each, when: make is defined, loop: { in: "{{ make.rows }}" }, tool: probe }`);
    expect([steps['make']?.status, steps['each']?.status, warnings]).toEqual(['SKIPPED', 'SKIPPED', []]);
  });

  it("read the previous step's result once, whatever the items give", async () => {
    const { said } = await complete(`
      - { step: make, tool: { kind: noop, result: { go: true, rows: [1, 2, 3] } }, next: each }
      - step: each
        when: make.go
        loop: { in: "{{ make.rows }}" }
        tool: { kind: probe, say: { go: false, rows: [], of: "{{ make.rows | length }}" } }`);
    expect(said).toMatchObject([{ of: 3 }, { of: 3 }, { of: 3 }]);
  });
});

describe('data', () => {
  it('that looks like a template stays text through a variable, a loop and a sub-playbook', async () => {
    server.reply = () => ({ body: { text: '{{ 1+1 }}' } });
    const { result } = await complete(
      `
      - { step: fetch, tool: http, url: "${server.url}", vars: { text: "{{ result.text }}" }, next: each }
      - { step: each, loop: { collection: ["{{ text }}"] }, tool: playbook, path: child, args: { given: "{{ item }}" } }`,
      {
        playbooks: {
          child:
            'workload: { copy: "<{{ given }}>" }\nworkflow: [{ step: a, tool: probe, say: "{{ copy }}" }]',
        },
      },
    );
    expect(result).toEqual(['<{{ 1+1 }}>']);
  });

  it('arrives unchanged as bound parameters', async () => {
    const { result } = await complete(
      `
      - step: ask
        tool: postgres
        auth: pg_test
        query: SELECT $1::text AS a, $2::int AS b, $3::text AS c, $4::text AS d, $5::timestamp AS e
        params: "{{ values }}"`,
      {
        credentials: [database.credential],
        payload: { values: ['a, b', 0, null, '', '2025-08-19T01:02:03'] },
      },
    );
    expect(result).toMatchObject({ rows: [{ a: 'a, b', b: 0, c: null, d: '', e: '2025-08-19T01:02:03' }] });
  });

  it('inside quotes is stored and echoed as text', async () => {
    const payload = { name: "O'Brien'); DROP TABLE t; --", word: '$(id)' };
    await database.query('CREATE TABLE t (name text)');
    const { output } = await complete(
      `
      - step: use
        tool:
          - { kind: postgres, auth: pg_test, command: "INSERT INTO t VALUES ('{{ name }}')" }
          - { kind: shell, cmds: 'echo "{{ word }}"' }`,
      { credentials: [database.credential], payload },
    );
    expect(await database.query('SELECT name FROM t')).toEqual([{ name: payload.name }]);
    expect(output).toEqual(['$(id)']);
  });

  it.each(['Europe/Lisbon', 'Pacific/Auckland'])(
    'keeps a timestamp and a date as written in %s',
    async (zone) => {
      await database.query('DROP TABLE IF EXISTS moments; CREATE TABLE moments (at timestamp, day date)');
      const playbook = documentOf(`
      - step: make
        tool: { kind: noop, result: { at: 2025-08-19T00:00:00, day: 2025-08-19 } }
        sink: { tool: postgres, auth: pg_test, table: moments, data: "{{ result }}" }
        next: read
      - { step: read, tool: postgres, auth: pg_test, query: SELECT * FROM moments }`);
      const credentials = folder.write('pg.json', JSON.stringify(database.credential));
      const { stdout } = await promisify(execFile)(
        process.execPath,
        [CLI, 'run', folder.write('moments.yaml', playbook), '--credentials', credentials, '--json'],
        { env: { ...process.env, TZ: zone } },
      );
      expect(JSON.parse(stdout).result.rows).toEqual([{ at: '2025-08-19T00:00:00', day: '2025-08-19' }]);
      expect(await database.query('SELECT at::text, day::text FROM moments')).toEqual([
        { at: '2025-08-19 00:00:00', day: '2025-08-19' },
      ]);
    },
  );
});

describe('paging', () => {
  it('sends the token, the fixed parameters and the cursor with every page', async () => {
    server.reply = () => ({ body: { next: ['b', 'c'][server.requests.length - 1] ?? null } });
    await complete(
      `
      - step: fetch
        tool: { kind: http, url: "${server.url}", auth: api, params: { size: 5, cursor: a } }
        case: [{ when: response.next, then: { retry: { params: { cursor: "{{ response.next }}" } } } }]`,
      { credentials: [{ name: 'api', type: 'bearer', data: { token: 'page-token' } }] },
    );
    expect(server.requests).toMatchObject(
      ['a', 'b', 'c'].map((cursor) => ({
        query: { size: '5', cursor },
        headers: { authorization: 'Bearer page-token' },
      })),
    );
  });
});

describe('retries', () => {
  const flaky = (failures: number, limit: number): string => `
    - step: flaky
      tool: { kind: probe, say: "{{ attempt }}", fail: "{{ attempt <= ${failures} }}" }
      retry: { max_attempts: ${limit}, initial_delay: 0.001 }
      next: after
    - { step: after, tool: probe, say: after }`;

  it('form one chain, and later steps run before success is reported', async () => {
    const { said, events } = await complete(flaky(2, 5));
    expect(said).toEqual([1, 2, 3, 'after']);
    expect(events.slice(-2)).toMatchObject([
      { type: 'step.exit', step: 'after' },
      { type: 'playbook.completed' },
    ]);
  });

  it('count the first attempt', async () => {
    expect((await failing(flaky(1, 1))).said).toEqual([1]);
    expect((await complete(flaky(1, 2))).said).toEqual([1, 2, 'after']);
  });
});

describe('secrets', () => {
  it('are masked as the whole URL of a request that fails', async () => {
    server.reply = ({ path }) => ({ status: 500, body: { at: path } });
    const env = { NOETL_SECRET_HOOK: `${server.url}/hooks/Zx81-private?sig=Qq42-private` };
    const run = await failing('- { step: call, tool: http, url: "{{ secret.hook }}" }', { env });
    expect(server.requests).toHaveLength(1);
    expect(JSON.stringify(run)).not.toContain('private');
  });

  it('are masked in a shell command, also when encoded', async () => {
    const secret = 'top secret/&+1';
    const run = await failing(
      `
      - step: leak
        tool: shell
        cmds:
          - echo "{{ secret.word }}"
          - printf %s "{{ secret.word }}" | base64
          - echo "{{ secret.word | urlencode }}"
          - echo "{{ secret.word }}" >&2; exit 3`,
      { env: { NOETL_SECRET_WORD: secret } },
    );
    expect(run.output).toEqual(['***', '***', '***', '***']);
    expect(JSON.stringify(run)).not.toMatch(new RegExp(`top.{1,3}secret|${btoa(secret).slice(0, 12)}`));
  });
});

describe('Python', () => {
  it('gives JSON for its own types, fails at once on an exit, and lives on', async () => {
    const { steps, result } = await complete(`
      - step: odd
        tool: python
        code: |
          import decimal
          result = [float("nan"), decimal.Decimal("1.5"), datetime.datetime(2025, 8, 19), {7}]
        next: leave
      - { step: leave, tool: python, code: "import sys; sys.exit(3)", next: [{ step: again, when: error }] }
      - { step: again, tool: python, code: result = 1 }`);
    expect(steps['odd']?.result).toEqual([null, 1.5, '2025-08-19T00:00:00', [7]]);
    expect(steps['leave']?.result).toMatchObject({ error: { message: expect.stringMatching(/exit.*3/i) } });
    expect(result).toBe(1);
  });
});
