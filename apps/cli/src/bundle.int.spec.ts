import { spawnSync } from 'node:child_process';
import { copyFileSync } from 'node:fs';
import { join } from 'node:path';
import { BUILD, Workspace } from '../test/workspace';
import { Bundle } from './bundle';

const workspace = new Workspace();

function writeBundle(letter: string): void {
  workspace.write('main.js', `(function () { process.stdout.write('${letter}'); })// ${letter.repeat(64)}`);
}

test('V8 accepts the cache that the build wrote', () => {
  const probe = `new vm.Script(fs.readFileSync('main.js', 'utf8'), {
    cachedData: fs.readFileSync('main.cache').subarray(64),
  }).cachedDataRejected`;
  expect(spawnSync(process.execPath, ['-p', probe], { cwd: BUILD, env: {}, encoding: 'utf8' }).stdout).toBe(
    'false\n',
  );
});

test.each<[string, () => Buffer | undefined]>([
  ['no cache', () => undefined],
  ['a cache that V8 refuses', () => Buffer.from('b'.repeat(200))],
  ['the cache of another bundle of the same length', () => new Bundle(workspace.path('.')).createCache()],
])('the launcher runs its bundle with %s', (_name, createCache) => {
  writeBundle('a');
  const cache = createCache();
  if (cache) workspace.write('main.cache', cache);
  writeBundle('b');
  copyFileSync(join(BUILD, 'noetl.js'), workspace.path('noetl.js'));
  expect(spawnSync(process.execPath, [workspace.path('noetl.js')], { encoding: 'utf8' }).stdout).toBe('b');
});
