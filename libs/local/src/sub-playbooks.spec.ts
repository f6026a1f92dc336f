import { useFolder } from '../test/fixtures';
import { complete, documentOf, failing, untilCancelled } from '../test/harness';
import { compileFile, FolderCatalog, runPlaybook } from '.';

const playbooks = {
  double: `
    workload: { n: 1 }
    workflow:
      - { step: first, tool: { kind: noop, result: { inputs: "{{ workload }}" } }, next: second }
      - { step: second, tool: { kind: noop, result: { n: "{{ n * 2 }}" } }, next: end }
      - { step: end, tool: { kind: noop, result: ignored } }
      - { step: unused }`,
  flaky: '- { step: inner, tool: probe, fail: "{{ 503 if workload.broken else false }}", say: fine }',
  reports: '- { step: inner, tool: probe, say: { status: error, error: refused } }',
  endless: '- { step: again, tool: playbook, path: endless }',
};
const calling = (fields: string): string => `- { step: call, tool: { kind: playbook, ${fields} } }`;

describe('a sub-playbook', () => {
  it.each(['args', 'input', 'payload'])('takes "%s", and gives its last step but "end"', async (key) => {
    const { result, execution_id } = await complete(calling(`path: "{{ 'double' }}", ${key}: { n: 4 }`), {
      playbooks,
    });
    expect(result).toEqual({
      n: 8,
      status: 'success',
      execution_id: expect.not.stringMatching(execution_id),
    });
  });

  it('gives its "return_step", and sees nothing of its parent', async () => {
    const { result } = await complete(
      `
      workload: { private: 1 }
      workflow: [{ step: call, tool: playbook, path: double, return_step: first }]`,
      { playbooks },
    );
    expect(result).toHaveProperty('inputs', { n: 1 });
  });

  it('runs within a task list, whose earlier tasks run once', async () => {
    const { said } = await complete(
      `
      - step: call
        tool:
          - { kind: probe, say: 3 }
          - { name: a, kind: playbook, path: double, args: { n: "{{ _prev }}" } }
          - { name: b, kind: playbook, path: double, args: { n: "{{ a.n }}" } }
          - { kind: probe, say: "{{ [a.n, b.n] }}" }`,
      { playbooks },
    );
    expect(said).toEqual([3, [6, 12]]);
  });

  it('runs for each item of a loop', async () => {
    const { result } = await complete(
      '- { step: call, loop: { collection: [1, 2, 3], mode: parallel }, tool: playbook, path: double, args: { n: "{{ item }}" } }',
      { playbooks },
    );
    expect(result).toMatchObject([{ n: 2 }, { n: 4 }, { n: 6 }]);
  });

  it('fails its step with the cause', async () => {
    const { error } = await failing(calling('path: flaky, args: { broken: true }'), { playbooks });
    expect(error).toMatchObject({
      step: 'call',
      code: 'HTTP_503',
      retryable: true,
      cause: { step: 'inner', file: 'flaky.yaml' },
    });
  });

  it('is started anew by a retry', async () => {
    const fields = 'path: flaky, args: { broken: "{{ attempt < 3 }}" }, retry: { initial_delay: 0.001 }';
    const { trail, result } = await complete(calling(fields), { playbooks });
    expect([trail, result]).toEqual([['call', 'inner', 'inner', 'inner'], 'fine']);
  });

  it('is cancelled at its timeout', async () => {
    const { error, events } = await failing(calling('path: flaky, timeout: 0.2'), {
      playbooks,
      probe: untilCancelled,
    });
    expect(error).toMatchObject({ kind: 'timeout', code: 'PLAYBOOK_TIMEOUT' });
    const count = (type: string): number => events.filter((event) => event.type === type).length;
    expect(count('execution.cancelled')).toBe(count('workflow.initialized') - 1);
  });

  it.each([
    ['path: absent', 'PLAYBOOK_NOT_FOUND'],
    ['path: double, return_step: unused', 'NO_RETURN_STEP'],
    ['path: reports', 'STATUS_ERROR'],
    ['path: endless', 'DEPTH_LIMIT'],
  ])('with %s fails as %s', async (fields, code) => {
    expect((await failing(calling(fields), { playbooks })).error?.code).toBe(code);
  });
});

describe('the catalog of a local run', () => {
  const folder = useFolder();
  const CHILD = documentOf('- { step: a, tool: { kind: noop, result: found } }', 'team/child');

  const call = (path: string, folders?: string[]): ReturnType<typeof runPlaybook> => {
    const { program } = compileFile(folder.write('main/parent.yaml', documentOf(calling(`path: "${path}"`))));
    return runPlaybook(program!, { catalog: new FolderCatalog(folders) });
  };

  it.each(['team/child', 'catalog://team/child', 'lib/any.yaml', 'lib/any'])(
    'finds %s beside the caller',
    async (path) => {
      folder.write('main/lib/any.yaml', CHILD);
      expect((await call(path)).result).toBe('found');
    },
  );

  it('looks in the folders that it is given, and suggests a near path', async () => {
    folder.write('shared/any.yml', CHILD);
    const folders = [`${folder.path}/shared`];
    expect((await call('team/child', folders)).result).toBe('found');
    expect((await call('team/chlid', folders)).error?.message).toContain('"team/child"');
  });

  it('points into a playbook that is invalid', async () => {
    folder.write('main/bad.yaml', documentOf('- { step: a, tool: nope }', 'bad'));
    expect((await call('bad')).error?.message).toMatch(/bad\.yaml:4:\d+: unknown tool kind/);
  });
});
