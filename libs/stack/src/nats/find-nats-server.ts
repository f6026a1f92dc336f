import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { cacheDirectory } from '../programs/cache';
import { unpackDebianPackages } from '../programs/debian-package';
import { installedProgram } from '../programs/installed';
import { downloadRelease, officialRelease, releasedProgram, type Release } from './release';

export interface NatsSearch {
  readonly env?: NodeJS.ProcessEnv;
  readonly signal?: AbortSignal;
  /** Searched after `PATH`. */
  readonly systemFolders?: readonly string[];
  readonly releaseFor?: (platform: string) => Release | undefined;
}

const NAME = 'nats-server';
const ADVICE =
  'Install it (`apt-get install nats-server`, `brew install nats-server`, or from https://nats.io/download), ' +
  'or name a server with JetStream in NATS_URL.';

/** The path of `nats-server`: an installed one, a cached one, Debian's, or else the official release. */
export async function findNatsServer(search: NatsSearch = {}): Promise<string> {
  const { env = process.env, signal, systemFolders, releaseFor = officialRelease } = search;
  const installed = installedProgram(NAME, env, systemFolders);
  if (installed) return installed;

  const platform = `${process.platform}-${process.arch}`;
  const release = releaseFor(platform);
  const cache = cacheDirectory(env);
  const cached = release && releasedProgram(release, cache);
  if (cached && existsSync(cached)) return cached;

  const sources: Record<string, () => string | Promise<string>> = {
    "Debian's package": () => join(unpackDebianPackages([NAME], env), 'usr/sbin', NAME),
    'The official release': () => {
      if (!release) throw new Error(`no checksum is pinned for ${platform}`);
      return downloadRelease(release, cache, signal);
    },
  };
  const failures: string[] = [];
  for (const [source, obtain] of Object.entries(sources)) {
    try {
      return await obtain();
    } catch (error) {
      signal?.throwIfAborted();
      failures.push(`  ${source}: ${(error as Error).message}`);
    }
  }
  throw new Error([`There is no ${NAME}. ${ADVICE}`, ...failures].join('\n'));
}
