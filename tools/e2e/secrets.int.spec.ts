import { withNats } from './test/nats';
import { useCluster } from './test/use-cluster';
import { useDatabase } from './test/use-database';
import { useReceiver } from './test/use-receiver';

const STORED = 'Zq7Kp2 stored/&+"Vx9Lm4';
const FROM_ENV = 'Zq7Kp2 from-env/&+Vx9Lm4';
const TOKEN = 'Zq7Kp2-token-Vx9Lm4';
/** Both ends survive URL and JSON encoding. */
const TRACES = ['Zq7Kp2', 'Vx9Lm4', btoa('Zq7Kp2'), Buffer.from('Zq7Kp2').toString('hex')];

const cluster = useCluster({
  env: {
    NOETL_LOG_LEVEL: 'DEBUG',
    NOETL_LOG_INCLUDE_PAYLOAD_ON_ERROR: 'true',
    NOETL_SECRET_FROM_ENV: FROM_ENV,
    NOETL_ALLOWED_ENV: 'APP_*',
    APP_STAGE: 'test',
    CLOUD_ACCESS_KEY: TOKEN,
  },
});
useDatabase(cluster);
const receiver = useReceiver();

/** It begins with a wait, as a younger run gets no snapshot. */
const LEAKS = (url: string): string => `
  - { step: start, wait: { for: 2s }, next: [returns, shell, python, sql, http, call] }
  - step: returns
    loop: { in: "{{ range(550) | list }}", spec: { mode: parallel } }
    tool: { kind: noop, result: "{{ secret.stored }} {{ secret.from_env }} {{ 'x' * 70000 if item == 0 else 'x' * 2000 }}" }
    set: { ctx.kept: "{{ output.data.results[1] }}" }
    next: end
  - step: shell
    tool:
      kind: shell
      cmds: |
        echo "{{ secret.stored }}" "{{ secret.from_env | urlencode }}"
        printf %s "{{ secret.from_env }}" | base64
        echo "{{ secret.stored }}" >&2; exit 3
    next: &handled { arcs: [{ step: end, when: "{{ error }}" }] }
  - step: python
    tool:
      kind: python
      args: { word: "{{ secret.stored }}" }
      code: print(json.dumps(word)); raise KeyError(word)
    next: *handled
  - step: sql
    tool: { kind: postgres, auth: pg_test, command: "SELECT '{{ secret.from_env }}'::int" }
    next: *handled
  - step: http
    tool: { kind: http, auth: api, url: "${url}/echo", params: { word: "{{ secret.stored }}" } }
    next: *handled
  - step: call
    tool: { kind: playbook, path: secrets/child, args: { given: "{{ secret.stored }}" } }
    next: *handled
  - { step: end, tool: { kind: python, args: { word: "{{ ctx.kept }}" }, code: raise ValueError(word) } }`;

async function systemTables(): Promise<Record<string, string>> {
  const tables = await cluster.query<{ name: string }>(
    `SELECT table_name AS name FROM information_schema.tables WHERE table_schema = 'noetl'`,
  );
  const dump = async ({ name }: { name: string }): Promise<[string, string]> => {
    const rows = await cluster.query(`SELECT * FROM noetl.${name}`);
    const cells = rows.flatMap(Object.values);
    return [name, cells.map((cell) => (Buffer.isBuffer(cell) ? cell : JSON.stringify(cell))).join()];
  };
  return Object.fromEntries(await Promise.all(tables.map(dump)));
}

async function answersAbout(id: string): Promise<Record<string, string>> {
  const ofRun = ['?page_size=500', '/status', '/result', '/log', '/stream'];
  const paths = ofRun.map((end) => `/api/executions/${id}${end}`);
  const stored = await cluster.query('SELECT hash FROM noetl.result WHERE execution_id = $1', [id]);
  paths.push(...stored.map(({ hash }) => `/api/executions/${id}/results/${hash}`));
  paths.push(`/api/vars/${id}`, '/api/executions', '/api/credentials', '/api/credentials/stored');
  const answer = async (path: string): Promise<[string, string]> => [
    path,
    await (await fetch(cluster.url + path)).text(),
  ];
  return Object.fromEntries(await Promise.all(paths.map(answer)));
}

it('leaves no trace of a secret, even when failing tasks echo it', async () => {
  receiver.on('/echo', (request) => ({ status: 500, body: request }));
  await cluster.api.post('/api/credentials', { name: 'stored', data: { value: STORED } });
  await cluster.api.post('/api/credentials', { name: 'api', type: 'bearer', data: { token: TOKEN } });
  const refused = await cluster.api.post('/api/credentials', { name: 7, data: TOKEN });
  await cluster.register(
    `- { step: leak, tool: { kind: shell, cmds: 'echo "{{ given }}" >&2; exit 1' } }`,
    'secrets/child',
  );

  const traffic: string[] = [];
  const id = await withNats(cluster, async (nats) => {
    // All that streams and buckets are given, and all that workers report.
    for (const subject of ['noetl.commands', '$KV.>', 'noetl.partition.>'])
      nats.subscribe(subject, { callback: (_, message) => traffic.push(message.string()) });
    await nats.flush();
    const { execution_id, error, steps } = await cluster.run(LEAKS(receiver.url));
    expect(error).toMatchObject({ step: 'end', message: expect.stringContaining('*** ***') });
    for (const step of ['shell', 'python', 'sql', 'http', 'call'])
      expect(JSON.stringify(steps[step])).toContain('***');
    return execution_id;
  });

  expect(receiver.requests).toMatchObject([
    { query: { word: STORED }, headers: { authorization: `Bearer ${TOKEN}` } },
  ]);
  const tables = await systemTables();
  expect(tables['snapshot']).toContain('returns');
  const places = {
    logs: cluster.logs(),
    nats: traffic.join(),
    refusal: JSON.stringify(refused.body),
    ...tables,
    ...(await answersAbout(id)),
    ...(await answersAbout((await cluster.childrenOf(id))[0]!)),
  };
  const leaks = Object.entries(places).flatMap(([place, text]) =>
    TRACES.filter((trace) => text.includes(trace)).map(
      (trace) => `${place}: ${text.slice(Math.max(text.indexOf(trace) - 80, 0), text.indexOf(trace) + 40)}`,
    ),
  );
  expect(leaks).toEqual([]);
});

it("gives Python, shell and templates the allowed variables, and none of the service's own", async () => {
  const { steps } = await cluster.complete(`
    - { step: shell, tool: { kind: shell, cmds: env }, next: python }
    - { step: python, tool: { kind: python, code: result = dict(os.environ) }, next: template }
    - { step: template, tool: { kind: noop, result: "{{ env }}" } }`);
  for (const { result } of Object.values(steps)) {
    expect(JSON.stringify(result)).toContain('APP_STAGE');
    expect(JSON.stringify(result)).not.toMatch(/NOETL_|NATS_|POSTGRES_|CLOUD_ACCESS_KEY|NODE_CHANNEL/);
  }
});
