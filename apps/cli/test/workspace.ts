import { cacheDirectory } from '@noetl/stack';
import { spawn, type ChildProcessWithoutNullStreams } from 'node:child_process';
import { once } from 'node:events';
import { mkdirSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { dirname, join, resolve } from 'node:path';
import { text } from 'node:stream/consumers';

export const BUILD = resolve(__dirname, '../../../dist/apps/cli');

export interface Ended {
  readonly code: number | null;
  readonly stdout: string;
  readonly stderr: string;
}

/** A playbook whose first lines are these. */
export function playbook(body: string, name = 'sample'): string {
  return `${body.trim()}\napiVersion: noetl.io/v2\nkind: Playbook\nmetadata: {name: ${name}}\n`;
}

export async function ended(child: ChildProcessWithoutNullStreams): Promise<Ended> {
  const [stdout, stderr] = await Promise.all([text(child.stdout), text(child.stderr), once(child, 'close')]);
  return { code: child.exitCode, stdout, stderr };
}

/** Gives what a running command has written so far. */
export function transcript({ stdout, stderr }: ChildProcessWithoutNullStreams): () => string {
  let written = '';
  for (const stream of [stdout, stderr]) stream.on('data', (chunk) => (written += chunk));
  return () => written;
}

/** A folder to run the built CLI in, which is new for each test and is also its home. */
export class Workspace {
  /** Added to the CLI's environment until the test ends. */
  env: NodeJS.ProcessEnv = {};
  #folder = '';

  /** `vacate` ends whatever a test has left running in the folder. */
  constructor(vacate?: () => Promise<void>) {
    beforeEach(() => {
      this.env = {};
      this.#folder = mkdtempSync(join(tmpdir(), 'noetl-cli-'));
    });
    afterEach(async () => {
      await vacate?.();
      rmSync(this.#folder, { recursive: true });
    });
  }

  path(file: string): string {
    return join(this.#folder, file);
  }

  write(file: string, content: string | Uint8Array): void {
    mkdirSync(dirname(this.path(file)), { recursive: true });
    writeFileSync(this.path(file), content);
  }

  start(...args: string[]): ChildProcessWithoutNullStreams {
    return spawn(process.execPath, [join(BUILD, 'noetl.js'), ...args], {
      cwd: this.#folder,
      env: {
        PATH: process.env['PATH'],
        HOME: this.#folder,
        NOETL_CACHE_DIR: cacheDirectory(process.env),
        ...this.env,
      },
    });
  }

  noetl(...args: string[]): Promise<Ended> {
    return ended(this.start(...args));
  }

  /** What the command prints with `--json`. */
  async json(...args: string[]): Promise<Record<string, unknown>> {
    return JSON.parse((await this.noetl(...args, '--json')).stdout) as Record<string, unknown>;
  }
}
