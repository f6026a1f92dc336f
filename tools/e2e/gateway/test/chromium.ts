import { installedProgram } from '@noetl/stack';
import { execFileSync } from 'node:child_process';
import { chromium, type Browser } from 'playwright-core';

const NAMES = ['chromium', 'chromium-browser', 'google-chrome'];

export function launchChromium(): Promise<Browser> {
  return chromium.launch({
    executablePath: find() ?? install(),
    // No name resolves, so the browser can reach only the addresses that the test gives it.
    args: ['--disable-background-networking', '--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1'],
  });
}

function find(): string | undefined {
  return NAMES.map((name) => installedProgram(name)).find(Boolean);
}

function install(): string | undefined {
  if (process.getuid?.() !== 0 || !installedProgram('apt-get'))
    throw new Error('These tests need Chromium on the PATH: run `apt-get install chromium`');
  const options = { env: { ...process.env, DEBIAN_FRONTEND: 'noninteractive' }, stdio: 'pipe' } as const;
  execFileSync('apt-get', ['update', '-qq'], options);
  execFileSync('apt-get', ['install', '-qq', '--no-install-recommends', 'chromium'], options);
  return find();
}
