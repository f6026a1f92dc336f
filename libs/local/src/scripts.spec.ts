import { useFolder, useServer } from '../test/fixtures';
import { complete, failing, type TestOptions } from '../test/harness';

const folder = useFolder();
const server = useServer();

const SQL = "SELECT '{{ workload.name }}' AS name";
const options = (): TestOptions => ({ workingDirectory: folder.path, payload: { name: "O'Hara" } });
const querying = (script: string): string =>
  `- { step: start, next: ask }\n- { step: ask, tool: { kind: duckdb, query: SELECT 0, script: ${script} } }`;

describe('a script', () => {
  it.each([
    ['a file', () => '{ uri: sql/name.sql, source: { type: file } }'],
    ['a URL', () => `{ uri: "${server.url}/name.sql" }`],
    ['an endpoint', () => `{ uri: name.sql, source: { type: http, endpoint: "${server.url}" } }`],
    ['the playbook', () => `{ source: { type: inline, code: "${SQL}" } }`],
  ])('from %s beats the inline text, and has its values quoted', async (_name, script) => {
    folder.write('sql/name.sql', SQL);
    server.reply = () => ({ body: SQL });
    expect((await complete(querying(script()), options())).result).toMatchObject({
      rows: [{ name: "O'Hara" }],
    });
  });

  it('is fetched with its headers', async () => {
    server.reply = () => ({ body: SQL });
    await complete(querying(`{ uri: "${server.url}", source: { headers: { x-team: data } } }`), options());
    expect(server.requests).toMatchObject([{ headers: { 'x-team': 'data' } }]);
  });

  it('of Python gets its args, and is named in a traceback', async () => {
    folder.write('half.py', 'def main(n):\n    return 10 // n\n');
    const halving = (n: number): string =>
      `- { step: a, tool: python, args: { n: ${n} }, script: { uri: half.py } }`;
    expect((await complete(halving(2), options())).result).toBe(5);
    expect((await failing(halving(0), options())).error?.traceback).toContain('"half.py", line 2');
  });

  it('that is missing fails the step', async () => {
    expect((await failing(querying('{ uri: absent.sql }'), options())).error?.message).toContain(
      'absent.sql',
    );
  });
});
