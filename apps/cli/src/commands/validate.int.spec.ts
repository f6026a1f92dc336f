import { playbook, Workspace } from '../../test/workspace';

const workspace = new Workspace();

beforeEach(() => {
  workspace.write('jobs/bad.yaml', playbook('workflow:\n  - {step: start, next: strat}'));
  workspace.write('jobs/more/odd.yml', playbook('workflow:\n  - {step: start, nxet: start}'));
  workspace.write('jobs/input.yaml', 'day: 2026-01-31');
});

test('a fault is shown under its line', async () => {
  expect(await workspace.noetl('validate', 'jobs/bad.yaml')).toEqual({
    code: 1,
    stderr: '',
    stdout: [
      'jobs/bad.yaml:2:25: error: there is no step "strat"; did you mean "start"?',
      '    2 |   - {step: start, next: strat}',
      '      |                         ^',
      '',
      '✗ 1 playbook: 1 error, 0 warnings\n',
    ].join('\n'),
  });
});

test('--json lists the playbooks under a folder, and a file that cannot be read', async () => {
  const only = (severity: string, line: number, column: number): unknown[] => [
    { severity, line, column, message: expect.any(String) },
  ];
  expect(await workspace.json('validate', 'jobs', 'absent.yaml')).toEqual({
    files: [
      { file: 'jobs/bad.yaml', ok: false, diagnostics: only('error', 2, 25) },
      { file: 'jobs/more/odd.yml', ok: true, diagnostics: only('warning', 2, 19) },
      { file: 'absent.yaml', ok: false, diagnostics: only('error', 1, 1) },
    ],
  });
});

test.each([
  [['jobs/more'], 0],
  [['jobs/more', '--strict'], 1],
  [['jobs'], 1],
  [[], 2],
])('validate %j exits %i', async (args, code) => {
  expect(await workspace.noetl('validate', ...args)).toMatchObject({ code });
});
