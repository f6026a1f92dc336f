import { build, type BuildOptions, type Plugin } from 'esbuild';
import { createHash } from 'node:crypto';
import { appendFileSync, readFileSync } from 'node:fs';
import { join } from 'node:path';

interface Manifest {
  readonly version: string;
  readonly dependencies: object;
  readonly optionalDependencies: object;
}

const COMMON = {
  bundle: true,
  platform: 'node',
  target: 'node20',
  format: 'cjs',
  supported: { 'dynamic-import': false },
  logLevel: 'warning',
} satisfies BuildOptions;

const undiciCore: Plugin = {
  name: 'undici-core',
  setup: (bundler) =>
    bundler.onResolve({ filter: /^undici$/ }, () => ({ path: join(__dirname, 'undici-core.mjs') })),
};

/** Writes `main.js`, the whole CLI as one function, and gives the files that went into it. */
export async function bundleMain(root: string, folder: string): Promise<string[]> {
  const { version } = readManifest(root);
  const outfile = join(folder, 'main.js');
  const { metafile } = await build({
    ...COMMON,
    absWorkingDir: root,
    entryPoints: ['apps/cli/src/main.ts'],
    outfile,
    // Dependencies stay outside and load on first use, but from outside undici takes longer than a run.
    external: externalPackages(root).filter((name) => name !== 'undici'),
    plugins: [undiciCore],
    define: { NOETL_VERSION: JSON.stringify(version) },
    // Names stay, so that a stack trace can be read.
    minifyWhitespace: true,
    minifySyntax: true,
    lineLimit: 200,
    banner: { js: '(function (require, __dirname) {"use strict";' },
    footer: { js: '})' },
    metafile: true,
  });
  appendFileSync(outfile, `// ${createHash('sha256').update(readFileSync(outfile)).digest('hex')}`);
  return Object.keys(metafile.inputs);
}

/** Writes the small scripts that load `main.js`. */
export async function bundleLaunchers(root: string, folder: string): Promise<void> {
  await build({
    ...COMMON,
    absWorkingDir: root,
    entryPoints: { noetl: 'apps/cli/src/launch.ts', 'warm-up': 'apps/cli/src/warm-up.ts' },
    outdir: folder,
    banner: { js: '#!/usr/bin/env node' },
  });
}

/** Writes a service's `main.js`, and gives the files that went into it. */
export async function bundleService(root: string, name: string, folder: string): Promise<string[]> {
  const { metafile } = await build({
    ...COMMON,
    absWorkingDir: root,
    entryPoints: [`apps/${name}/src/main.ts`],
    outfile: join(folder, 'main.js'),
    external: externalPackages(root),
    metafile: true,
  });
  return Object.keys(metafile.inputs);
}

function externalPackages(root: string): string[] {
  const { dependencies, optionalDependencies } = readManifest(root);
  return Object.keys({ ...dependencies, ...optionalDependencies });
}

function readManifest(root: string): Manifest {
  return JSON.parse(readFileSync(join(root, 'package.json'), 'utf8')) as Manifest;
}
