import { spawnSync } from 'node:child_process';
import { mkdtempSync, realpathSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { setTimeout } from 'node:timers/promises';
import { ToolError } from '@noetl/runner';

export async function failureOf(work: Promise<unknown>): Promise<ToolError> {
  const outcome = await work.catch((error: unknown) => error);
  expect(outcome).toBeInstanceOf(ToolError);
  return outcome as ToolError;
}

/** A `log` for a call, which keeps its lines and tells when the first one has come. */
export function recordLog() {
  const lines = { stdout: [] as string[], stderr: [] as string[] };
  let announce: (line: string) => void;
  const firstLine = new Promise<string>((resolve) => (announce = resolve));
  const log = (stream: 'stdout' | 'stderr', line: string) => {
    lines[stream].push(line);
    announce(line);
  };
  return { lines, firstLine, log };
}

export function isRunning(pid: number): boolean {
  const state = spawnSync('ps', ['-o', 'stat=', '-p', String(pid)]).stdout.toString();
  return /^\s*[^Z\s]/.test(state);
}

export async function expectToEnd(pid: number): Promise<void> {
  for (let tries = 0; tries < 500 && isRunning(pid); tries++) await setTimeout(20);
  expect(isRunning(pid)).toBe(false);
}

export function useFolder(): string {
  const folder = realpathSync(mkdtempSync(join(tmpdir(), 'noetl-test-')));
  afterAll(() => rmSync(folder, { recursive: true, force: true }));
  return folder;
}
