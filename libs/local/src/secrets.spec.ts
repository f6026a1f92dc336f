import { seal } from '@noetl/dsl';
import type { Auth } from '@noetl/runner';
import { complete, failing, type TestOptions, type TestRun } from '../test/harness';

const SECRET = 's3cr3t/value+1';
const OPTIONS: TestOptions = {
  env: { NOETL_SECRET_API_TOKEN: SECRET, PLAIN_TOKEN: SECRET },
  credentials: [
    { name: 'stored', type: 'bearer', data: { token: SECRET } },
    { name: 'login', type: 'basic', data: { username: 'ann', password: SECRET } },
  ],
  playbooks: {
    hears: '- { step: hear, tool: probe, say: "{{ workload.given }}" }',
    tells: `
      keychain: [{ name: own, kind: bearer, token: "v1.{{ secret.api_token }}" }]
      workflow: [{ step: tell, tool: { kind: noop, result: "{{ keychain.own.access_token }}" } }]`,
  },
};
const READ = '"{{ secret.api_token }}"';
const hear = (expression: string): string => `{ step: hear, tool: probe, say: "{{ ${expression} }}" }`;

function expectHidden({ said: _toolInputs, ...reported }: TestRun): void {
  expect(JSON.stringify(reported)).not.toContain('s3cr3t');
}

describe('a secret reaches its task whole, and nothing else', () => {
  it.each([
    ['from the environment', `- ${hear('secret.api_token')}`],
    ['from a credential', `- ${hear('secret.stored')}`],
    [
      "through a step's result",
      `- { step: a, tool: { kind: noop, result: ${READ} }, next: hear }\n- ${hear('a')}`,
    ],
    ['through the workload', `workload: { t: ${READ} }\nworkflow: [${hear('t')}]`],
    ["through a route's args", `- { step: a, next: [{ step: hear, args: { t: ${READ} } }] }\n- ${hear('t')}`],
    [
      "through a rule's args",
      `- { step: a, case: [{ else: { step: hear, args: { t: ${READ} } } }] }\n- ${hear('t')}`,
    ],
    ['through "set"', `- { step: a, set: { t: ${READ} }, next: hear }\n- ${hear('t')}`],
    ['through "vars"', `- { step: a, vars: { t: ${READ} }, next: hear }\n- ${hear('t')}`],
    ['through a collection', `- { step: a, loop: { in: [${READ}] }, tool: probe, say: "{{ item }}" }`],
    ['through a sub-playbook', `- { step: a, tool: playbook, path: hears, args: { given: ${READ} } }`],
    [
      'across a wait',
      `
      - step: a
        tool:
          - { name: t, kind: noop, result: ${READ} }
          - { kind: noop, retry: { max_attempts: 2, initial_delay: 0.001, retry_when: true } }
          - { kind: probe, say: "{{ t }}" }`,
    ],
    [
      'from a keychain credential',
      `keychain: [{ name: k, kind: credential, ref: login }]\nworkflow: [${hear('keychain.k.password')}]`,
    ],
    [
      'from a keychain map',
      `keychain: [{ name: k, kind: static, map: { token: ${READ} } }]\nworkflow: [${hear('k.token')}]`,
    ],
    [
      'from a keychain entry that reads the workload, through a route',
      `
      workload: { t: ${READ} }
      keychain: [{ name: k, kind: bearer, token: "{{ workload.t }}" }]
      workflow: [{ step: a, next: [{ step: hear, args: { given: "{{ keychain.k.access_token }}" } }] }, ${hear('given')}]`,
    ],
  ])('%s', async (_name, playbook) => {
    const run = await complete(playbook, OPTIONS);
    expect(run.said).toEqual([SECRET]);
    expectHidden(run);
  });

  it.each([
    [
      'to a sub-playbook',
      `
      keychain: [{ name: k, kind: bearer, token: "v1.{{ secret.api_token }}" }]
      workflow: [{ step: a, tool: playbook, path: hears, args: { given: "{{ keychain.k.access_token }}" } }]`,
    ],
    ['from a sub-playbook', `- { step: a, tool: playbook, path: tells, next: hear }\n- ${hear('a')}`],
    [
      'within an inline credential',
      '- { step: a, tool: probe, auth: { type: bearer, token: "v1.{{ secret.api_token }}" }, say: "{{ auth.token }}" }',
    ],
  ])('as part of a longer token, %s', async (_name, playbook) => {
    const run = await complete(playbook, OPTIONS);
    expect(run.said).toEqual([`v1.${SECRET}`]);
    expectHidden(run);
  });

  it('in the encoding that it had', async () => {
    const run = await complete(
      `- { step: a, tool: { kind: noop, result: "{{ secret.api_token | b64encode }}" }, next: hear }\n- ${hear('a')}`,
      OPTIONS,
    );
    expect([run.said, run.result]).toEqual([[btoa(SECRET)], '***']);
  });
});

describe('a secret', () => {
  it('is masked in a log line and in an error', async () => {
    const then = '{ log: "using {{ secret.api_token }}", fail: "refused {{ secret.api_token }}" }';
    const run = await failing(`- { step: a, case: [{ else: ${then} }] }`, OPTIONS);
    expect([run.output, run.error?.message]).toEqual([['using ***'], 'refused ***']);
    expectHidden(run);
  });

  it('is not filled in for a seal that arrives as data', async () => {
    const given = seal('0123abcd', { path: ['secret', 'api_token'], encoding: 0 });
    expect((await complete(`- ${hear('given')}`, { ...OPTIONS, payload: { given } })).said).toEqual([given]);
  });

  it('draws a warning when it is taken apart outside a task', async () => {
    const { warnings } = await complete(
      '- { step: a, set: { n: "{{ secret.api_token | length }}" } }',
      OPTIONS,
    );
    expect(warnings).toEqual([expect.stringContaining('passed on whole')]);
  });

  it("is kept out of a child process's environment", async () => {
    const { output } = await complete(
      '- { step: a, tool: shell, cmds: "echo ${NOETL_SECRET_API_TOKEN:-unset}" }',
      OPTIONS,
    );
    expect(output).toEqual(['unset']);
  });

  it.each([
    ['secret.absent', 'NOETL_SECRET_ABSENT'],
    ['secret.login', 'no single secret'],
    ['secret', 'one name at a time'],
  ])('read as %s fails the task', async (expression, message) => {
    expect((await failing(`- ${hear(expression)}`, OPTIONS)).error?.message).toContain(message);
  });
});

describe('auth', () => {
  const using = (auth: string): string => `- { step: a, tool: { kind: probe, auth: ${auth} } }`;

  it.each([
    ['{}', { aliases: {} }],
    [`"{{ 'stored' }}"`, { credential: { type: 'bearer', data: { token: SECRET } } }],
    [
      '{ credential: login, type: other, fields: { username: bo } }',
      { credential: { type: 'other', data: { username: 'bo', password: SECRET } } },
    ],
    ['{ source: secret, name: api_token }', { credential: { data: { value: SECRET } } }],
    ['{ source: env, name: PLAIN_TOKEN }', { credential: { data: { value: SECRET } } }],
    [
      '{ source: inline, type: basic, fields: { username: cy } }',
      { credential: { type: 'basic', data: { username: 'cy' } } },
    ],
    ['{ api: stored, db: { key: login } }', { aliases: { api: { name: 'stored' }, db: { name: 'login' } } }],
  ])('resolves %s', async (auth, expected) => {
    const given: Auth[] = [];
    const probe: TestOptions['probe'] = (call) => (given.push(call.auth), call.auth.credential?.data ?? null);
    expectHidden(await complete(using(auth), { ...OPTIONS, probe }));
    expect(given).toMatchObject([expected]);
  });

  it('names a credential that is missing', async () => {
    const { error, said } = await failing(using('absent'), OPTIONS);
    expect(error).toMatchObject({ kind: 'auth', message: expect.stringContaining('"absent"') });
    expect(said).toEqual([]);
  });
});
