import { mkdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import type { ToolCall } from '@noetl/runner';
import { toolCall } from '../../test/harness';
import { availableKinds, TOOL_KINDS } from '../index';
import { failureOf, useFolder } from '../process/test/support';

const folder = useFolder();
let count = 0;

function install(source: string): string {
  const name = `plugin-${++count}`;
  mkdirSync(join(folder, 'node_modules', name), { recursive: true });
  writeFileSync(join(folder, 'node_modules', name, 'index.js'), source);
  return name;
}
const withKind = (kind: string) => install(`module.exports = { apiVersion: 1, kinds: [${kind}] }`);
const load = (list: string) => availableKinds({ NOETL_PLUGINS: list }, folder);

async function run(body: string, rest: Partial<ToolCall> = {}) {
  const kind = load(withKind(`{ name: 'mine', run(call) { ${body} } }`)).at(-1)!;
  const tool = await kind.open({ settings: {}, childEnvironment: {}, workingDirectory: folder });
  return tool.run(toolCall(kind, {}, rest));
}

describe('loading', () => {
  it('adds nothing when the variable is unset', () => {
    expect(availableKinds({}, folder)).toBe(TOOL_KINDS);
  });

  it('adds the kinds of packages and of paths', () => {
    const first = withKind("{ name: 'a', fields: { to: { type: 'text', required: true } }, run() {} }");
    const second = withKind("{ name: 'b', run() {} }");
    const added = load(`${first}, ./node_modules/${second},`).slice(TOOL_KINDS.length);
    expect(added.map(({ spec }) => [spec.name, spec.requires])).toEqual([
      ['a', [['to']]],
      ['b', []],
    ]);
  });

  it('says how to install a missing package', () => {
    expect(() => load('absent-plugin')).toThrow('install it with "npm install absent-plugin"');
  });

  it.each([
    ['throw new Error("oops")', 'failed to load: Error: oops'],
    ['module.exports = { apiVersion: 2 }', 'must export "apiVersion" as 1'],
    ['module.exports = { apiVersion: 1 }', 'must export "kinds"'],
  ])('refuses the module %s', (source, message) => {
    expect(() => load(install(source))).toThrow(message);
  });

  it.each([
    ["{ name: 'My Kind', run() {} }", 'kinds[0].name must be'],
    ["{ name: 'a' }", 'kinds[0].run must be a function'],
    ["{ name: 'a', run() {}, fields: { n: { type: 'int' } } }", 'fields.n.type must be one of'],
    ["{ name: 'a', run() {}, fields: { auth: { type: 'text' } } }", 'a name that every task uses'],
    ["{ name: 'http', run() {} }", '"http", which is built in'],
    ["{ name: 'noop', run() {} }", '"noop", which is built in'],
    ["{ name: 'a', run() {} }, { name: 'a', run() {} }", 'defines already'],
  ])('refuses the kind %s', (kind, message) => {
    expect(() => load(withKind(kind))).toThrow(message);
  });
});

describe('a call', () => {
  it('gives its result as JSON with exact integers', async () => {
    expect(await run('return [new Date(0), 2n ** 64n]')).toEqual(['1970-01-01T00:00:00.000Z', 2n ** 64n]);
  });

  it("cannot change the run's values", async () => {
    const args = { list: [1] };
    expect(await run('return call.args.list.push(2)', { args })).toBe(2);
    expect(args).toEqual({ list: [1] });
  });

  it('is classified by the properties of what it throws', async () => {
    const error = await failureOf(
      run('throw Object.assign(new Error("slow down"), { kind: "rate_limit", code: "BUSY", retryAfter: 3 })'),
    );
    expect(error).toMatchObject({ message: 'slow down', retryable: true });
    expect(error.details).toMatchObject({ code: 'BUSY', retryAfter: 3 });
  });

  it('ends on cancellation, even if the plugin takes no notice', async () => {
    const cancel = new AbortController();
    const log = () => queueMicrotask(() => cancel.abort(new Error('cancelled')));
    await expect(
      run('call.log("started"); return new Promise(() => {})', { signal: cancel.signal, log }),
    ).rejects.toThrow('cancelled');
  });
});
