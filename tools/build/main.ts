import { build } from 'esbuild';
import { cpSync, readFileSync } from 'node:fs';
import { join } from 'node:path';

const ROOT = join(__dirname, '../..');

/** Bundles the CLI into one file. The packages under `dependencies` stay outside it, and load on first use. */
async function buildCli(): Promise<void> {
  const { dependencies } = JSON.parse(readFileSync(join(ROOT, 'package.json'), 'utf8')) as {
    dependencies: object;
  };
  const outdir = join(ROOT, 'dist/apps/cli');
  await build({
    absWorkingDir: ROOT,
    entryPoints: { noetl: 'apps/cli/src/main.ts' },
    outdir,
    bundle: true,
    platform: 'node',
    target: 'node20',
    format: 'cjs',
    external: Object.keys(dependencies),
    supported: { 'dynamic-import': false },
    banner: { js: '#!/usr/bin/env node' },
    logLevel: 'warning',
  });
  cpSync(join(ROOT, 'libs/tool-kinds/src/python/interpreter'), join(outdir, 'interpreter'), {
    recursive: true,
  });
}

buildCli().catch((error: unknown) => {
  console.error(error);
  process.exitCode = 1;
});
