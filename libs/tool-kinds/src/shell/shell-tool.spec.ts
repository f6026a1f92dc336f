import { existsSync, mkdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import type { ValueMap } from '@noetl/template';
import { useTool } from '../../test/harness';
import { expectToEnd, failureOf, recordLog, useFolder } from '../process/test/support';
import { shellKind } from '.';

const folder = useFolder();
const { run } = useTool(shellKind, {
  workingDirectory: folder,
  childEnvironment: { PATH: process.env.PATH, INHERITED: 'yes' },
});
const stdoutOf = async (input: ValueMap) => ((await run(input)) as ValueMap).stdout;

describe('output', () => {
  it('is captured exactly and logged by line', async () => {
    const { lines, log } = recordLog();
    const result = await run(
      { cmds: ['echo one; echo oops >&2', "printf '\\xc3'; printf '\\xa9'"] },
      { log },
    );
    expect(result).toEqual({ stdout: 'one\né', stderr: 'oops\n', exit_code: 0 });
    expect(lines).toEqual({ stdout: ['one', 'é'], stderr: ['oops'] });
  });

  it('can be written to /dev/stdout and /dev/stderr', async () => {
    expect(await run({ cmds: 'echo hi | tee /dev/stderr > /dev/stdout' })).toMatchObject({
      stdout: 'hi\n',
      stderr: 'hi\n',
    });
  });

  describe('above the limit', () => {
    const small = useTool(shellKind, { settings: { NOETL_SHELL_MAX_OUTPUT_BYTES: '7' } });

    it('keeps its end, in whole characters', async () => {
      expect(await small.run({ cmds: 'seq 50000; echo ééend!' })).toMatchObject({
        stdout: 'éend!\n',
        truncated: true,
      });
      expect(await small.run({ cmds: 'seq 50000; echo ééend' })).toMatchObject({ stdout: 'éend\n' });
    });
  });
});

describe.each(['bash', 'sh'])('text in %s', (shell) => {
  it.each([
    ['a variable', 'x=1\necho $x', '1\n'],
    ['a block', 'if false; then\n echo no\nelse\n echo yes\nfi', 'yes\n'],
    ['a continuation', 'true && echo a \\\n b\necho c', 'a b\nc\n'],
    ['a trailing operator', 'true &&\n echo a | # why\n cat\necho b', 'a\nb\n'],
    ['a here-document', "true && cat <<'END'\nit's a && b\nEND\necho c", "it's a && b\nc\n"],
    ['an indented here-document', 'cat <<-END\n\ta && b\n\tEND\necho c', 'a && b\nc\n'],
    ['quotes', 'echo \'a && b\n\' "$(echo "c && d\n")e"', 'a && b\n c && de\n'],
    ['a guard in a loop', 'for i in 1 2; do\n [ $i = 1 ] && continue\n echo $i\ndone', '2\n'],
    ['a guard in a function', 'f() {\n false && return\n echo a\n}\nf', 'a\n'],
    ['a case', 'case b in\n a) true && echo a ;;\n b) true && echo b ;;\nesac\necho c', 'b\nc\n'],
    ['a background job', 'true && echo a &\nwait', 'a\n'],
    ['a handled failure', 'false && echo a || echo b\necho c', 'b\nc\n'],
    ['set +e', 'set +e\nfalse && echo a\necho $?', '1\n'],
    ['one line', 'false; echo a\n', 'a\n'],
  ])('runs %s', async (_name, cmds, stdout) => {
    expect(await stdoutOf({ cmds, shell })).toBe(stdout);
  });

  it.each([
    'false',
    'false && echo no',
    'false && echo no; # why',
    'if true; then\n false\n echo no\nfi',
    "cat <<END >/dev/null\nit's\nEND\nif true; then :; fi\nfalse &&\n echo no",
  ])('stops at %j', async (middle) => {
    const error = await failureOf(run({ cmds: `echo first\n${middle}\necho last`, shell }));
    expect(error.details.value).toEqual({ stdout: 'first\n', stderr: '', exit_code: 1 });
  });
});

describe('failure', () => {
  it('names the command, the exit code and the last line of stderr', async () => {
    const error = await failureOf(run({ cmds: ['echo a', 'echo x >&2; echo why >&2; exit 3', 'echo c'] }));
    expect(error.message).toBe('Command 2 of 3 exited with code 3: why');
    expect(error.details).toEqual({
      code: 'EXIT_3',
      value: { stdout: 'a\n', stderr: 'x\nwhy\n', exit_code: 3 },
    });
  });

  it("does not blame an earlier command's stderr", async () => {
    await expect(run({ cmds: ['echo note >&2', false] })).rejects.toThrow(/exited with code 1$/);
  });

  it('reports a signal', async () => {
    const error = await failureOf(run({ cmds: 'kill -KILL $$' }));
    expect(error).toMatchObject({
      message: 'The command was killed by SIGKILL',
      details: { code: 'EXIT_137' },
    });
  });

  it.each<[ValueMap, string]>([
    [{ cmds: [{ 'echo a': 'b' }] }, 'Item 1 of cmds must be text: quote'],
    [{ cmds: 'echo \0' }, 'cmds holds a NUL'],
    [{ cmds: 'true', cwd: 'missing' }, 'cwd is not a folder'],
    [{ cmds: 'true', shell: 'no-such-shell' }, 'Cannot start the shell "no-such-shell": it was not found'],
    [{ cmds: 'true', env: { 'A=B': 1 } }, 'A name in env'],
    [{ cmds: 'true', timeout: 0 }, 'timeout must be a number of seconds above 0'],
  ])('explains %j', async (input, message) => {
    await expect(run(input)).rejects.toThrow(message);
  });
});

describe('the process', () => {
  it('has the folder and the variables that the task gives', async () => {
    mkdirSync(join(folder, 'sub'));
    const cmds = 'echo "$PWD $N $LIST ${INHERITED-gone}"';
    expect(await stdoutOf({ cmds })).toBe(`${folder}   yes\n`);
    expect(await stdoutOf({ cmds, cwd: 'sub', env: { N: 2n ** 60n, LIST: [1], INHERITED: null } })).toBe(
      `${folder}/sub 1152921504606846976 [1] gone\n`,
    );
  });

  it('is sh where there is no bash', async () => {
    expect(await stdoutOf({ cmds: 'echo $0', env: { PATH: folder } })).toBe('/bin/sh\n');
  });

  it('has no stdin', async () => {
    expect(await stdoutOf({ cmds: 'cat; echo done' })).toBe('done\n');
  });

  it('runs a script too large for an argument, and leaves no file', async () => {
    const stdout = (await stdoutOf({ cmds: `x=${'a'.repeat(3e6)}\necho \${#x} $0` })) as string;
    const [length, script] = stdout.trim().split(' ');
    expect(length).toBe('3000000');
    expect(existsSync(script!)).toBe(false);
  });

  it('leaves a background process running and able to write', async () => {
    const job = 'until [ -e go ]; do sleep 0.02; done; seq 100000; touch survived';
    const pid = Number(await stdoutOf({ cmds: `(${job}) & echo $!` }));
    writeFileSync(join(folder, 'go'), '');
    await expectToEnd(pid);
    expect(existsSync(join(folder, 'survived'))).toBe(true);
  });

  it('times out', async () => {
    const error = await failureOf(run({ cmds: 'sleep 600', timeout: 0.05 }));
    expect(error).toMatchObject({ kind: 'timeout', message: 'The command timed out after 0.05 s' });
  });

  it('may clean up when cancelled, and children that ignore SIGTERM are killed', async () => {
    const { lines, firstLine, log } = recordLog();
    const cancel = new AbortController();
    const cmds = ["trap 'echo cleaned; exit' TERM; (trap '' TERM; echo $BASHPID; exec sleep 600) & wait"];
    const running = run({ cmds }, { log, signal: cancel.signal });
    const pid = Number(await firstLine);
    cancel.abort(new Error('cancelled'));
    await expect(running).rejects.toThrow('cancelled');
    expect(lines.stdout).toContain('cleaned');
    await expectToEnd(pid);
  });
});
