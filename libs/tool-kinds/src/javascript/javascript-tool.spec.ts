import { mkdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import type { ToolCall } from '@noetl/runner';
import { useTool } from '../../test/harness';
import { expectToEnd, failureOf, recordLog, useFolder } from '../process/test/support';
import { javascriptKind } from './index';

const folder = useFolder();
const javascript = useTool(javascriptKind, {
  workingDirectory: folder,
  settings: { NOETL_JAVASCRIPT_POOL_SIZE: '1', NOETL_JAVASCRIPT_MEMORY_MB: '32' },
  childEnvironment: { ALLOWED: 'yes' },
});
const run = (code: string, rest: Partial<ToolCall> = {}) => javascript.run({ code }, rest);

describe('the result', () => {
  it.each([
    ['result = n + 1', 3],
    ['"use strict"; result = args.n', 2],
    ['const result = await Promise.resolve(n)', 2],
    ['result = 1; return n * 5 // done', 10],
    ['result = 1; return', null],
    ['async function main({ n }) { return [n] }', [2]],
    ['const n = 7; return n', 7],
    ['n + 1', null],
  ])('of %s is %j', async (code, value) => {
    expect(await run(code, { args: { n: 2 } })).toEqual(value);
  });

  it('keeps big integers exact, both ways', async () => {
    const value = await run('return [id + 1n, 5n]', { args: { id: 9007199254740993n } });
    expect(value).toEqual([9007199254740994n, 5]);
  });

  it('turns what JSON lacks into plain values', async () => {
    const code = `return { date: new Date(0), map: new Map([[1, 'a']]), set: new Set([2]),
      odd: [NaN, Infinity, undefined], absent: undefined, bytes: Buffer.from('hi') }`;
    expect(await run(code)).toEqual({
      date: '1970-01-01T00:00:00.000Z',
      map: { 1: 'a' },
      set: [2],
      odd: [null, null, null],
      bytes: 'aGk=',
    });
  });

  it.each([
    ['return { a: [() => 1] }', 'result.a[0] is a function'],
    ['result = {}; result.self = result', 'result.self contains itself'],
    ['return [Promise.resolve()]', 'result[0] is a promise'],
  ])('of %s is refused', async (code, message) => {
    expect((await failureOf(run(code))).message).toContain(message);
  });
});

describe('the surroundings', () => {
  it('are fresh for each call, in a process that stays warm', async () => {
    const pid = await run(
      'leak = 1; process.env.LEAK = "1"; process.chdir("/"); await new Promise((r) => setTimeout(r)); console.log(1); return process.pid',
    );
    const seen = await run('return [typeof leak, { ...process.env }, process.cwd(), process.pid]');
    expect(seen).toEqual(['undefined', { ALLOWED: 'yes' }, folder, pid]);
  });

  it('have the packages and files of the working folder', async () => {
    mkdirSync(join(folder, 'node_modules/double'), { recursive: true });
    writeFileSync(join(folder, 'node_modules/double/index.js'), 'module.exports = (n) => n * 2');
    writeFileSync(join(folder, 'base.mjs'), 'export const base = 21');
    expect(await run('return require("double")((await import("./base.mjs")).base)')).toBe(42);
  });

  it('give a sink its data', async () => {
    expect(await run('return data', { sink: { result: [1] } })).toEqual([1]);
  });

  it('pass the console on to the log', async () => {
    const { lines, log } = recordLog();
    await run('console.log("a", { b: 1 }); console.error("c"); process.stdout.write("d")', { log });
    expect(lines).toEqual({ stdout: ['a { b: 1 }', 'd'], stderr: ['c'] });
  });

  it('are replaced after code that leaves a timer running', async () => {
    await expectToEnd((await run('setInterval(() => {}, 1000); return process.pid')) as number);
  });
});

describe('a failure', () => {
  it("names the playbook's line", async () => {
    const { lines, log } = recordLog();
    const error = await failureOf(run('\nnull.x', { log, sourceOrigin: { file: 'p.yaml', line: 10 } }));
    expect(error.details).toMatchObject({ kind: 'schema', code: 'JS_TypeError', sourceLine: 2 });
    expect(lines.stderr).toContain('    at p.yaml:11');
  });

  it.each([
    ['\nlet = = 1', { kind: 'parse', sourceLine: 2 }],
    ['throw Object.assign(new Error("busy"), { kind: "rate_limit" })', { kind: 'rate_limit' }],
    ['throw new TypeError("fetch failed", { cause: { code: "ECONNRESET" } })', { kind: 'connection' }],
    ['throw "plain"', { kind: 'unknown', code: 'JS_Error' }],
    ['Promise.reject(new RangeError("lost")); return 1', { code: 'JS_RangeError' }],
    ['process.exit(3)', { code: 'JS_CRASH' }],
    ['const all = []; for (;;) all.push(new Array(1e5).fill(0.5))', { code: 'JS_MEMORY' }],
  ])('of %j is classified, and the next call works', async (code, details) => {
    expect((await failureOf(run(code))).details).toMatchObject(details);
    expect(await run('return 1')).toBe(1);
  });

  it('says what to write in place of an import statement', async () => {
    expect((await failureOf(run('import fs from "fs"'))).message).toContain('await import()');
  });

  it('by timeout stops a busy loop', async () => {
    const pid = (await run('return process.pid')) as number;
    const error = await failureOf(javascript.run({ code: 'for (;;);', timeout: 0.05 }));
    expect(error.details).toMatchObject({ kind: 'timeout', code: 'JS_TIMEOUT' });
    await expectToEnd(pid);
  });

  it('by cancellation stops a busy loop', async () => {
    const { firstLine, log } = recordLog();
    const cancel = new AbortController();
    const running = run('console.log(String(process.pid)); for (;;);', { log, signal: cancel.signal });
    const pid = Number(await firstLine);
    cancel.abort(new Error('cancelled'));
    await expect(running).rejects.toThrow('cancelled');
    await expectToEnd(pid);
  });
});
