import { writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import { callCli } from './cli';
import type { Run, RunReport, RunRequest } from './executor';

/** Executes a playbook with `noetl run`. */
export async function runLocally(request: RunRequest): Promise<Run> {
  const { file, catalog, payload, directory, signal } = request;
  const credentials = join(directory, 'credentials.json');
  await writeFile(credentials, JSON.stringify(request.credentials));

  const args = ['run', file, '--runtime', 'local', '--credentials', credentials, '--catalog', catalog];
  if (payload) args.push('--payload', JSON.stringify(payload));
  const { json: report, exitCode, stderr } = await callCli<RunReport>(args, { cwd: directory, signal });

  if (exitCode !== (report.status === 'COMPLETED' ? 0 : 1)) {
    throw new Error(`noetl run reported ${report.status} but exited with code ${exitCode}`);
  }
  return { report, log: stderr };
}
