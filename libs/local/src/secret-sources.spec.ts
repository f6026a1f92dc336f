import { mkdirSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { complete, failing } from '../test/harness';
import { fileCredentials } from './credentials';

const root = mkdtempSync(join(tmpdir(), 'noetl-secrets-'));
const env = { NOETL_SECRETS_DIR: join(root, 'mounted'), API_KEY: 'from-a-variable' };
const hear = (expression: string): string => `- { step: hear, tool: probe, say: "{{ ${expression} }}" }`;

beforeAll(() => {
  mkdirSync(env.NOETL_SECRETS_DIR);
  writeFileSync(join(env.NOETL_SECRETS_DIR, 'api_key'), 'from-a-file\n');
  writeFileSync(join(root, 'beside'), 'not a secret of ours');
});
afterAll(() => rmSync(root, { recursive: true }));

it('reads a secret from a mounted file, without its line break', async () => {
  const { said, result } = await complete(hear('secret.api_key'), { env });
  expect([said, result]).toEqual([['from-a-file'], '***']);
});

it('reads no file outside the folder', async () => {
  expect((await failing(hear("secret['../beside']"), { env })).error?.message).toContain(
    'there is no secret',
  );
});

it.each(['{ kind: secrets, name: API_KEY }', '[{ kind: secrets, name: API_KEY }]'])(
  'seals the variable that %s reads',
  async (tool) => {
    const { said, events } = await complete(`- { step: a, tool: ${tool}, next: hear }\n${hear('a.value')}`, {
      env,
    });
    expect(said).toEqual([env.API_KEY]);
    expect(JSON.stringify(events)).not.toContain(env.API_KEY);
  },
);

it('gives only the allowed variables as secrets', () => {
  const source = fileCredentials([], {
    NOETL_ALLOWED_ENV: 'APP_*',
    APP_KEY: 'a',
    OTHER: 'b',
    NOETL_SECRET_X: 'c',
  });
  expect(['APP_KEY', 'OTHER', 'NOETL_SECRET_X'].map((name) => source.variable(name))).toEqual([
    'a',
    undefined,
    'c',
  ]);
});
