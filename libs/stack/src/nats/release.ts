import { execFileSync } from 'node:child_process';
import { createHash } from 'node:crypto';
import { basename, dirname, join } from 'node:path';
import { fillCache } from '../programs/cache';

export interface Release {
  /** A `.tar.gz` that holds a folder of the same name, with `nats-server` in it. */
  readonly url: string;
  readonly sha256: string;
}

const VERSION = 'v2.10.22';
const DOWNLOADS = `https://github.com/nats-io/nats-server/releases/download/${VERSION}`;
const DOWNLOAD_TIMEOUT_MS = 300_000;
const CHECKSUMS: Readonly<Record<string, string>> = {
  'linux-amd64': 'db0b3ccbe4cbdd3872ae7486ec4f6b0f85824632a0789f4da2e0a8518390483e',
  'linux-arm64': 'b4da77b2b194dc5fcf13a1df0dad59ba7e87ae4423f254c50534015b7c8a2369',
  'darwin-amd64': 'e99eb01a886b5de05972445e362e48cf8ad10b45e4cd5a5592475b184f8f81c9',
  'darwin-arm64': '93ce74f61a49d8fa9dfbf420e5a844e25309e429c5c8e27b54b3283d0712fcff',
};

export function officialRelease(platform: string): Release | undefined {
  const target = platform.replace('x64', 'amd64');
  const sha256 = CHECKSUMS[target];
  return sha256 ? { url: `${DOWNLOADS}/nats-server-${VERSION}-${target}.tar.gz`, sha256 } : undefined;
}

/** Where the release's program is once it has been downloaded. */
export function releasedProgram({ url }: Release, cache: string): string {
  return join(cache, 'releases', basename(url, '.tar.gz'), 'nats-server');
}

export async function downloadRelease(
  release: Release,
  cache: string,
  signal?: AbortSignal,
): Promise<string> {
  const timeout = AbortSignal.timeout(DOWNLOAD_TIMEOUT_MS);
  const response = await fetch(release.url, { signal: AbortSignal.any([timeout, signal ?? timeout]) });
  if (!response.ok) throw new Error(`${release.url} answered ${response.status}`);
  const archive = Buffer.from(await response.arrayBuffer());
  const sha256 = createHash('sha256').update(archive).digest('hex');
  if (sha256 !== release.sha256) {
    throw new Error(`${release.url} has the SHA-256 ${sha256}, not ${release.sha256}`);
  }

  const program = releasedProgram(release, cache);
  fillCache(dirname(program), (workspace) => {
    execFileSync('tar', ['-xzof', '-'], { cwd: workspace, input: archive, stdio: 'pipe' });
    return join(workspace, basename(dirname(program)));
  });
  return program;
}
