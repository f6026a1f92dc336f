import { spawnSync } from 'node:child_process';
import { randomBytes } from 'node:crypto';
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { entryOf, startCluster, type Cluster } from '@noetl/testing';
import { useFolder } from '../process/test/support';

const ROOT = join(__dirname, '../../../..');
const page = readFileSync(join(ROOT, 'docs/plugins.md'), 'utf8');
const block = (language: string) => new RegExp(`\`\`\`${language}\n([^]*?)\`\`\``).exec(page)![1]!;

const SCRIPTED = `apiVersion: noetl.io/v2
kind: Playbook
metadata: { path: scripted }
workload: { n: 2 }
workflow:
  - step: count
    tool: { kind: javascript, code: 'return [workload.n * 2, "NATS_URL" in process.env]' }
`;

const folder = useFolder();
writeFileSync(join(folder, 'slug.mjs'), block('js'));
writeFileSync(join(folder, 'title.yaml'), block('yml'));
writeFileSync(join(folder, 'scripted.yaml'), SCRIPTED);

const noetl = (args: string[], NOETL_PLUGINS = './slug.mjs') =>
  spawnSync(process.execPath, [join(ROOT, 'dist/apps/cli/noetl.js'), ...args], {
    cwd: folder,
    encoding: 'utf8',
    env: { HOME: folder, NOETL_PLUGINS },
  });

describe('the built CLI', () => {
  it("validates and runs the manual's plugin", () => {
    expect(noetl(['validate', 'title.yaml']).status).toBe(0);
    expect(JSON.parse(noetl(['run', 'title.yaml', '--json']).stdout).result).toEqual({ slug: 'hello-world' });
  });

  it('reports a missing plugin in one line', () => {
    const { status, stderr } = noetl(['run', 'title.yaml'], './absent.mjs');
    expect(status).toBe(1);
    expect(stderr).toMatch(/^error: the plugin "\.\/absent\.mjs" in NOETL_PLUGINS was not found.*\n$/);
  });

  it('runs JavaScript', () => {
    expect(JSON.parse(noetl(['run', 'scripted.yaml', '--json']).stdout).result).toEqual([4, false]);
  });
});

describe('a cluster', () => {
  let cluster: Cluster;
  beforeAll(async () => {
    cluster = await startCluster({ workingDirectory: folder, env: { NOETL_PLUGINS: './slug.mjs' } });
  }, 120_000);
  afterAll(() => cluster.stop());

  const run = async (playbook: string, payload?: object) =>
    cluster.api.waitFor(await cluster.api.execute((await cluster.api.register(playbook)).path, payload));

  it("runs the manual's plugin, and classifies its error", async () => {
    expect((await run(block('yml'))).result).toEqual({ slug: 'hello-world' });
    expect((await run(block('yml'), { title: '?' })).error).toMatchObject({
      kind: 'schema',
      code: 'NO_WORDS',
    });
  });

  it("runs JavaScript without the worker's own settings", async () => {
    expect((await run(SCRIPTED)).result).toEqual([4, false]);
  });

  it.each(['worker', 'orchestrator'] as const)('has no %s start with a missing plugin', (service) => {
    const { hostname, port } = new URL(cluster.postgresUrl);
    const postgres = {
      POSTGRES_HOST: hostname,
      POSTGRES_PORT: port,
    };
    const { status, stderr } = spawnSync(process.execPath, [entryOf(service).script], {
      cwd: folder,
      encoding: 'utf8',
      env: {
        ...postgres,
        NATS_URL: cluster.natsUrl,
        NOETL_ENCRYPTION_KEY: randomBytes(32).toString('base64'),
        NOETL_PLUGINS: './absent.mjs',
      },
    });
    expect(status).toBe(2);
    expect(stderr).toContain('the plugin "./absent.mjs" in NOETL_PLUGINS was not found');
  });
});
