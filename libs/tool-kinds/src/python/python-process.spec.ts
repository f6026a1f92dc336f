import { execFileSync, spawn } from 'node:child_process';
import { once } from 'node:events';
import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import type { Auth, ToolCall } from '@noetl/runner';
import type { Value, ValueMap } from '@noetl/template';
import { toolCall, useTool } from '../../test/harness';
import { expectToEnd, failureOf, recordLog, useFolder } from '../process/test/support';
import { pythonKind } from '.';

const folder = useFolder();
const settings = { NOETL_PYTHON: process.env.NOETL_PYTHON };
const childEnvironment = { PATH: process.env.PATH, KEPT: 'yes', AWS_SESSION_TOKEN: 'of the host' };
const { run } = useTool(pythonKind, {
  settings: { ...settings, NOETL_PYTHON_POOL_SIZE: '1' },
  childEnvironment,
  workingDirectory: folder,
});
const python = (code: string, rest?: Partial<ToolCall>) => run({ code }, rest);

const PID = 'result = os.getpid()';
const START_CHILD = 'import subprocess, time\nprint(subprocess.Popen(["sleep", "600"]).pid)\n';

describe('output', () => {
  it('reaches the log before the call ends, however it is written', async () => {
    const { lines, log } = recordLog();
    const code = `
import ctypes, sys
print("é\\n")
os.write(1, b'{"outcome": {"value": 0}}\\n')
os.system("echo child > /dev/stderr")
ctypes.CDLL(None).printf(b"from C\\n")
sys.stdout.write("no line break")
result = 1`;
    expect(await python(code, { log })).toBe(1);
    expect(lines).toEqual({
      stdout: ['é', '', '{"outcome": {"value": 0}}', 'from C', 'no line break'],
      stderr: ['child'],
    });
  });

  it('never reaches the log of another call', async () => {
    const logs = Array.from({ length: 10 }, recordLog);
    await Promise.all(
      logs.map(({ log }, n) => python('print(f"{n}\\n" * 50_000, end="")', { args: { n }, log })),
    );
    logs.forEach(({ lines }, n) => expect(lines.stdout.join('')).toBe(String(n).repeat(50_000)));
  });

  it.each([
    'sys.stdout.close()',
    'os.close(1); os.close(2)',
    'sys.stdout = io.StringIO()',
    'sys.stdout = io.TextIOWrapper(sys.stdout.buffer)',
    'sys.stdout = io.TextIOWrapper(sys.stdout.detach())',
  ])('still works after %s', async (code) => {
    const { lines, log } = recordLog();
    await python(`import io, sys\n${code}`);
    await python('print("fine")', { log });
    expect(lines).toEqual({ stdout: ['fine'], stderr: [] });
  });
});

describe('a warm interpreter', () => {
  it("forgets a call's globals, folder and variables", async () => {
    const pid = await python(
      `leak = 1\nos.chdir("/")\nos.environ["ADDED"] = "1"\ndel os.environ["KEPT"]\n${PID}`,
    );
    const code =
      'result = [os.getpid(), "leak" in globals(), os.getcwd(), os.popen("echo $ADDED$KEPT").read()]';
    expect(await python(code)).toEqual([pid, false, folder, 'yes\n']);
    expect(readdirSync(join(__dirname, 'interpreter'))).not.toContain('__pycache__');
  });

  it.each([
    ['os._exit(7)', 'Python exited with code 7 before the code finished'],
    [
      'os.write(2, b"why"); os.kill(os.getpid(), 9)',
      'Python was killed by SIGKILL before the code finished: why',
    ],
  ])('is replaced after %s', async (code, message) => {
    expect(await failureOf(python(code))).toMatchObject({ message, details: { code: 'PY_CRASH' } });
    expect(await python('result = 1')).toBe(1);
  });

  it('closes the files that a call leaves open', async () => {
    await python('def keep_alive(): pass\nfile = open("note.txt", "w")\nfile.write("saved")');
    expect(readFileSync(join(folder, 'note.txt'), 'utf8')).toBe('saved');
  });

  it('serves process pools and forks', async () => {
    const code =
      'import multiprocessing\ndef square(n): return n * n\nwith multiprocessing.get_context("fork").Pool(2) as pool: result = pool.map(square, [2, 3])';
    expect(await python(code)).toEqual([4, 9]);
    expect(await python('result = os.fork() > 0\nif result: os.wait()')).toBe(true);
  });

  it('stops the children that a call leaves behind', async () => {
    const { firstLine, log } = recordLog();
    await python(START_CHILD, { log });
    await expectToEnd(Number(await firstLine));
  });

  it('times out', async () => {
    const error = await failureOf(run({ code: 'while True: pass', timeout: 0.05 }));
    expect(error).toMatchObject({ retryable: true, details: { code: 'PY_TIMEOUT' } });
    expect(await python('result = 1')).toBe(1);
  });

  it('is cancelled with its children, as is a call that waits for it', async () => {
    const { firstLine, log } = recordLog();
    const [first, second] = [new AbortController(), new AbortController()];
    const running = python(`${START_CHILD}time.sleep(600)`, { log, signal: first.signal });
    const waiting = python('result = 1', { signal: second.signal });
    const child = Number(await firstLine);
    second.abort(new Error('second'));
    await expect(waiting).rejects.toThrow('second');
    first.abort(new Error('first'));
    await expect(running).rejects.toThrow('first');
    await expectToEnd(child);
  });

  it('dies with its parent, even inside C code', async () => {
    const code = `${START_CHILD}import re\nre.match("(a+)+$", "a" * 99 + "b")`;
    const script = `
      const { pythonKind } = require(${JSON.stringify(__dirname)});
      const call = { ...${JSON.stringify(toolCall(pythonKind, { code }))}, composedArgs: [],
        signal: new AbortController().signal, log: (_, line) => console.log(line) };
      pythonKind.open({ settings: {}, childEnvironment: process.env, workingDirectory: '.' }).then((tool) => tool.run(call));`;
    const parent = spawn(process.execPath, ['--import', 'tsx', '-e', script], {
      stdio: ['ignore', 'pipe', 'inherit'],
    });
    const child = Number(String(await once(parent.stdout, 'data')));
    const interpreter = Number(execFileSync('ps', ['-o', 'ppid=', '-p', String(child)]));
    parent.kill('SIGKILL');
    await expectToEnd(interpreter);
    await expectToEnd(child);
  });
});

describe('the pool', () => {
  const wide = useTool(pythonKind, {
    settings: { ...settings, NOETL_PYTHON_POOL_SIZE: '4' },
    workingDirectory: folder,
  });

  it('overlaps calls up to its size', async () => {
    const code = `
import time
os.makedirs(f"arrived/{n}")
while len(os.listdir("arrived")) < 4: time.sleep(0.01)
${PID}`;
    const pids = await Promise.all(Array.from({ length: 12 }, (_, n) => wide.run({ code }, { args: { n } })));
    expect(new Set(pids).size).toBe(4);
  });

  it('ends its interpreters on closing', async () => {
    const tool = await pythonKind.open({ settings, childEnvironment, workingDirectory: folder });
    const pid = await tool.run(toolCall(pythonKind, { code: PID }));
    await tool.close();
    await expectToEnd(pid as number);
    await expect(tool.run(toolCall(pythonKind, { code: PID }))).rejects.toThrow('shut down');
  });

  it('refuses a size that is no count', async () => {
    const host = { settings: { NOETL_PYTHON_POOL_SIZE: '0' }, childEnvironment, workingDirectory: folder };
    await expect(pythonKind.open(host)).rejects.toThrow(
      'NOETL_PYTHON_POOL_SIZE must be a whole number above 0',
    );
  });
});

describe('choosing an interpreter', () => {
  const code = 'import sys\nresult = sys.prefix';
  const virtualEnvironment = join(folder, 'env');
  const activated = useTool(pythonKind, { settings: { VIRTUAL_ENV: virtualEnvironment } });
  beforeAll(() => void execFileSync('python3', ['-m', 'venv', '--without-pip', virtualEnvironment]));

  it('takes a virtual environment from the task or from VIRTUAL_ENV', async () => {
    expect(await run({ code, interpreter: 'env' })).toBe(virtualEnvironment);
    expect(await run({ code, interpreter: 'env/bin/python' })).toBe(virtualEnvironment);
    expect(await activated.run({ code })).toBe(virtualEnvironment);
  });

  it.each([
    ['no-such-python', 'Cannot start Python "no-such-python": it was not found'],
    ['false', 'Cannot start Python "false": it exited with code 1'],
  ])('explains why %s does not start', async (interpreter, message) => {
    await expect(run({ code, interpreter })).rejects.toThrow(message);
  });
});

describe('credentials', () => {
  const auth = (type: string, data: ValueMap): Auth => ({
    credential: { name: 'cloud', type, data },
    aliases: {},
  });

  it('exports an AWS key to that call alone', async () => {
    const code = 'result = {name: value for name, value in os.environ.items() if name.startswith("AWS_")}';
    expect(await python(code, { auth: auth('s3', { key_id: 'id', secret_key: 'key' }) })).toEqual({
      AWS_ACCESS_KEY_ID: 'id',
      AWS_SECRET_ACCESS_KEY: 'key',
    });
    expect(await python(code)).toEqual({ AWS_SESSION_TOKEN: 'of the host' });
  });

  it('shares an interpreter only among calls with the same credentials', async () => {
    const pidWith = (key_id: string) => python(PID, { auth: auth('aws', { key_id, secret_key: 'key' }) });
    const pid = await pidWith('a');
    expect(await pidWith('a')).toBe(pid);
    expect(await pidWith('b')).not.toBe(pid);
  });

  it('lends a Google key as a private file', async () => {
    const key = { type: 'service_account', private_key: 'key' };
    const code =
      'path = os.environ["GOOGLE_APPLICATION_CREDENTIALS"]\nresult = [path, os.stat(path).st_mode & 0o777, json.load(open(path))]';
    const [path, ...rest] = (await python(code, {
      auth: auth('gcs_service_account', { service_account_json: key }),
    })) as Value[];
    expect(rest).toEqual([0o600, key]);
    expect(existsSync(path as string)).toBe(false);
  });

  it('names a credential that lacks its fields', async () => {
    await expect(python(PID, { auth: auth('aws', {}) })).rejects.toThrow('"cloud" needs access_key_id');
    await expect(python(PID, { auth: auth('gcp', {}) })).rejects.toThrow('"cloud" holds no Google key');
  });
});
