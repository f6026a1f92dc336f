import { execFileSync } from 'node:child_process';
import { createHash } from 'node:crypto';
import { once } from 'node:events';
import { mkdirSync, mkdtempSync, readdirSync, rmSync, writeFileSync } from 'node:fs';
import { createServer } from 'node:http';
import type { AddressInfo } from 'node:net';
import { tmpdir } from 'node:os';
import { dirname, join } from 'node:path';
import { findNatsServer, type NatsSearch } from './find-nats-server';
import { officialRelease, type Release } from './release';

let folder: string;
let release: Release;
let archive: Buffer;
let downloads: number;

const site = createServer((request, response) => {
  downloads += 1;
  if (request.url === '/nats-1.tar.gz') response.end(archive);
  else response.writeHead(404).end();
});

beforeAll(() => once(site.listen(0, '127.0.0.1'), 'listening'));
afterAll(() => once(site.close(), 'close'));

beforeEach(() => {
  folder = mkdtempSync(join(tmpdir(), 'noetl-find-'));
  downloads = 0;
  script('nats-1/nats-server', 'echo released');
  archive = execFileSync('tar', ['-czf', '-', 'nats-1'], { cwd: folder });
  release = {
    url: `http://127.0.0.1:${(site.address() as AddressInfo).port}/nats-1.tar.gz`,
    sha256: createHash('sha256').update(archive).digest('hex'),
  };
});
afterEach(() => rmSync(folder, { recursive: true }));

function script(path: string, body: string): string {
  const file = join(folder, path);
  mkdirSync(dirname(file), { recursive: true });
  writeFileSync(file, `#!/bin/sh\nPATH=/usr/bin:/bin\n${body}\n`, { mode: 0o755 });
  return file;
}

/** Searches a machine that has only what the test put there. */
function find(search: NatsSearch = {}): Promise<string> {
  return findNatsServer({
    env: { PATH: join(folder, 'bin'), NOETL_CACHE_DIR: join(folder, 'cache') },
    systemFolders: [join(folder, 'sbin')],
    releaseFor: () => release,
    ...search,
  });
}

it("prefers PATH, and then the system's folder for servers", async () => {
  const system = script('sbin/nats-server', '');
  expect(await find()).toBe(system);
  const own = script('bin/nats-server', '');
  expect(await find()).toBe(own);
});

it("unpacks Debian's package once, with private package lists if the system has none", async () => {
  const apt = script(
    'bin/apt-get',
    'case "$*" in -o*download*) touch nats.deb ;; download*) exit 100 ;; esac',
  );
  script('bin/dpkg-deb', 'mkdir -p "$3/usr/sbin" && touch "$3/usr/sbin/nats-server"');
  const unpacked = join(folder, 'cache/debian/nats-server/usr/sbin/nats-server');
  expect(await find()).toBe(unpacked);
  rmSync(apt);
  expect(await find()).toBe(unpacked);
  expect(downloads).toBe(0);
});

it('downloads the release for several callers at once, and then has it cached', async () => {
  const [program, other] = await Promise.all([find(), find()]);
  expect(other).toBe(program);
  expect(execFileSync(program, { encoding: 'utf8' })).toBe('released\n');
  expect(readdirSync(join(folder, 'cache/releases'))).toEqual(['nats-1']);

  downloads = 0;
  expect(await find()).toBe(program);
  expect(downloads).toBe(0);
});

it('keeps nothing of a release with another checksum', async () => {
  archive = Buffer.concat([archive, Buffer.from([0])]);
  await expect(find()).rejects.toThrow(`, not ${release.sha256}`);
  expect(readdirSync(join(folder, 'cache'), { recursive: true })).toEqual(['debian']);
});

it('reports a release that is gone', async () => {
  release = { ...release, url: release.url.replace('nats-1', 'nats-0') };
  await expect(find()).rejects.toThrow('answered 404');
});

it('says what to install on a platform without a checksum', async () => {
  await expect(find({ releaseFor: () => officialRelease('sunos-x64') })).rejects.toThrow(
    /brew install nats-server.*NATS_URL.*there is no apt-get.*no checksum is pinned/s,
  );
});
