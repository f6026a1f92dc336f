import {
  decodeText,
  entriesOf,
  evaluateMap,
  literal,
  PlaybookError,
  type Expr,
  type Task,
  type WarningScope,
} from '@noetl/dsl';
import {
  compileTemplate,
  isMap,
  ownValue,
  TemplateSyntaxError,
  toText,
  type Value,
  type ValueMap,
} from '@noetl/template';
import { existsSync } from 'node:fs';
import { readFile } from 'node:fs/promises';
import { dirname, resolve } from 'node:path';
import type { CommandContext } from '../command-context';
import { NO_AUTH } from '../secrets/auth';
import { fetching } from '../secrets/on-demand';
import { ToolError } from '../tool-error';
import { defaultsOf } from './input';

export interface Script {
  /** How messages name it. */
  readonly name: string;
  readonly source: Expr;
}

/** Loads the code or SQL that a task's `script` points at. It is a template, like inline text. */
export async function loadScript(
  context: CommandContext,
  task: Task,
  script: Expr,
  scope: WarningScope,
): Promise<Script> {
  const inline = inlineCode(script);
  if (inline) return { name: 'script', source: inline };

  const settings = await fetching(() => evaluateMap('script', script, scope));
  const source = isMap(settings['source']) ? settings['source'] : {};
  const uri = toText(settings['uri'] ?? settings['path'] ?? '');
  const type = toText(source['type'] ?? (/^https?:/.test(uri) ? 'http' : 'file'));
  // This code came out of a template, and data is never rendered twice.
  if (type === 'inline') return { name: 'script', source: literal(source['code'] ?? '', script.at) };
  if (type !== 'file' && type !== 'http')
    throw new PlaybookError(`scripts from "${type}" are not supported yet`, script.at);

  const text =
    type === 'file' ? await readScript(context, uri) : await fetchScript(context, task, uri, source);
  try {
    return {
      name: uri,
      source: { kind: 'template', at: script.at, template: compileTemplate(text), locate: () => script.at },
    };
  } catch (error) {
    if (!(error instanceof TemplateSyntaxError)) throw error;
    if (task.spec.fields[task.spec.source ?? '']?.language === 'code')
      return { name: uri, source: literal(text, script.at) };
    throw new PlaybookError(`invalid template in ${uri}: ${error.message}`, script.at);
  }
}

/** Code written in place is rendered as the task's own field would be, with the quoting of its language. */
function inlineCode(script: Expr): Expr | undefined {
  const source = entriesOf(entriesOf(script)?.get('source'));
  const type = source?.get('type');
  return type?.kind === 'literal' && type.value === 'inline' ? source?.get('code') : undefined;
}

/** From the working folder, or else from beside the playbook. */
async function readScript({ services, program }: CommandContext, uri: string): Promise<string> {
  const { workingDirectory } = services.tools.host;
  const path = uri.replace(/^file:\/\//, '');
  const beside = resolve(workingDirectory, dirname(program.file), path);
  const file = [resolve(workingDirectory, path), beside].find((candidate) => existsSync(candidate));
  if (!file) throw new ToolError(`there is no script ${uri}`, { kind: 'not_found', code: 'SCRIPT_ERROR' });
  try {
    return decodeText(await readFile(file));
  } catch (error) {
    throw new ToolError(`cannot read the script ${uri}: ${(error as Error).message}`, {
      code: 'SCRIPT_ERROR',
    });
  }
}

async function fetchScript(
  context: CommandContext,
  task: Task,
  uri: string,
  source: ValueMap,
): Promise<string> {
  const { tools } = context.services;
  const input: ValueMap = {
    ...defaultsOf(tools.kind('http').spec),
    url: source['endpoint'] ?? uri,
    follow_redirects: true,
  };
  for (const field of ['method', 'headers', 'timeout']) {
    const value = ownValue(source, field);
    if (value !== undefined) input[field] = value;
  }
  const http = await tools.open('http');
  const response: Value = await http.run({
    ...context.callBasics(task),
    input,
    args: {},
    composedArgs: new Set(),
    auth: NO_AUTH,
    scope: {},
  });
  return decodeText(toText((response as ValueMap)['data'] ?? ''));
}
