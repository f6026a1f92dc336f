import {
  chmodSync,
  cpSync,
  mkdirSync,
  mkdtempSync,
  readdirSync,
  renameSync,
  rmSync,
  writeFileSync,
} from 'node:fs';
import { join } from 'node:path';
import { bundleLaunchers, bundleMain } from './bundles';
import { writeCodeCache } from './code-cache';
import { licenceNotices } from './notices';

const ROOT = join(__dirname, '../..');
const OUTPUT = join(ROOT, 'dist/apps/cli');

async function buildCli(): Promise<void> {
  mkdirSync(OUTPUT, { recursive: true });
  const staging = mkdtempSync(`${OUTPUT}-`);
  try {
    const [inputs] = await Promise.all([bundleMain(ROOT, staging), bundleLaunchers(ROOT, staging)]);
    writeFileSync(join(staging, 'THIRD-PARTY-NOTICES.txt'), licenceNotices(ROOT, inputs));
    cpSync(join(ROOT, 'libs/tool-kinds/src/python/interpreter'), join(staging, 'interpreter'), {
      recursive: true,
    });
    chmodSync(join(staging, 'noetl.js'), 0o755);
    await writeCodeCache(staging);
    moveFiles(staging, OUTPUT);
  } finally {
    rmSync(staging, { recursive: true });
  }
}

/** Each file is replaced whole, so a CLI that starts during a build never reads half of one. */
function moveFiles(from: string, to: string): void {
  mkdirSync(to, { recursive: true });
  for (const entry of readdirSync(from, { withFileTypes: true })) {
    if (entry.name === '__pycache__') continue;
    (entry.isDirectory() ? moveFiles : renameSync)(join(from, entry.name), join(to, entry.name));
  }
}

buildCli().catch((error: unknown) => {
  console.error(error);
  process.exitCode = 1;
});
