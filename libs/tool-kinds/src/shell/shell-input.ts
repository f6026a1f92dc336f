import { existsSync, statSync } from 'node:fs';
import { delimiter, join, resolve } from 'node:path';
import { ToolError, type ToolHost } from '@noetl/runner';
import { isMap, stringifyJson, type Value, type ValueMap } from '@noetl/template';
import type { Launch } from '../process/process-group';
import { stopOnFailure } from './stop-on-failure';

export interface ShellJob {
  readonly scripts: readonly string[];
  readonly launch: Omit<Launch, 'args'>;
}

export function readShellJob(input: ValueMap, host: ToolHost): ShellJob {
  const env = { ...host.childEnvironment, ...readVariables(input.env) };
  const command = typeof input.shell === 'string' && input.shell ? input.shell : defaultShell(env.PATH);
  return { scripts: readScripts(input.cmds), launch: { command, cwd: readFolder(input.cwd, host), env } };
}

function readScripts(cmds: Value | undefined): string[] {
  return Array.isArray(cmds)
    ? cmds.map((script, index) => scriptText(script, `Item ${index + 1} of cmds`))
    : [stopOnFailure(scriptText(cmds, 'cmds'))];
}

function scriptText(script: Value | undefined, label: string): string {
  // YAML reads the commands `true` and `false` as booleans.
  if (typeof script === 'boolean') return String(script);
  if (typeof script !== 'string') {
    const hint = isMap(script) ? ': quote a command that holds ": ", which YAML reads as a map' : '';
    throw invalid(`${label} must be text${hint}`);
  }
  if (script.includes('\0')) throw invalid(`${label} holds a NUL character, which a shell cannot read`);
  return script;
}

function readVariables(env: Value | undefined): Record<string, string | undefined> {
  return Object.fromEntries(
    Object.entries(isMap(env) ? env : {}).map(([name, value]) => {
      if (!/^[^=\0]+$/.test(name)) throw invalid('A name in env is empty, or holds "=" or a NUL character');
      if (value === null) return [name, undefined];
      const text = typeof value === 'string' ? value : stringifyJson(value);
      if (text.includes('\0')) throw invalid(`env.${name} holds a NUL character`);
      return [name, text];
    }),
  );
}

function readFolder(cwd: Value | undefined, host: ToolHost): string {
  const folder = resolve(host.workingDirectory, typeof cwd === 'string' ? cwd : '.');
  if (!existsSync(folder) || !statSync(folder).isDirectory()) throw invalid(`cwd is not a folder: ${folder}`);
  return folder;
}

function defaultShell(searchPath = '/usr/bin:/bin'): string {
  const bash = searchPath.split(delimiter).some((folder) => existsSync(join(folder, 'bash')));
  return bash ? 'bash' : '/bin/sh';
}

function invalid(message: string): ToolError {
  return new ToolError(message, { kind: 'schema' });
}
