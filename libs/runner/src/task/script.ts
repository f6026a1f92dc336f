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
import { NO_AUTH, resolveAuth } from '../secrets/auth';
import { fetching } from '../secrets/on-demand';
import { authForCall } from '../secrets/task-auth';
import type { Auth } from '../tool';
import { ToolError } from '../tool-error';
import { defaultsOf } from './input';

const TYPES_BY_SCHEME = { http: 'http', https: 'http', gs: 'gcs', s3: 's3' };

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
  const type = toText(source['type'] ?? ownValue(TYPES_BY_SCHEME, uri.split('://')[0] ?? '') ?? 'file');
  // This code came out of a template, and data is never rendered twice.
  if (type === 'inline') return { name: 'script', source: literal(source['code'] ?? '', script.at) };

  const loaders: Record<string, () => Promise<string>> = {
    file: () => readScript(context, uri),
    http: () => fetchScript(context, task, uri, source),
    gcs: () => downloadScript(context, task, { kind: 'gcs', uri, source, scope }),
    s3: () => downloadScript(context, task, { kind: 's3', uri, source, scope }),
  };
  const load = ownValue(loaders, type);
  if (!load)
    throw new PlaybookError(`a script comes from file, http, gcs, s3 or inline, not "${type}"`, script.at);

  const text = await load();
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
  const input = {
    url: source['endpoint'] ?? uri,
    follow_redirects: true,
    ...pick(source, 'method', 'headers', 'timeout'),
  };
  return decodeText(await dataFrom(context, task, 'http', input, NO_AUTH));
}

interface StoredScript {
  readonly kind: string;
  readonly uri: string;
  readonly source: ValueMap;
  readonly scope: WarningScope;
}

async function downloadScript(
  context: CommandContext,
  task: Task,
  { kind, uri, source, scope }: StoredScript,
): Promise<string> {
  const input = { operation: 'download', uri, encoding: 'base64', ...pick(source, 'timeout') };
  const auth = await fetching(() => {
    const own = source['auth'] ? resolveAuth(source['auth'], context.vault) : undefined;
    return authForCall(context, kind, own, input, scope);
  });
  const located = kind === 's3' ? withFields(auth, pick(source, 'region', 'endpoint')) : auth;
  return decodeText(Buffer.from(await dataFrom(context, task, kind, input, located), 'base64'));
}

function withFields(auth: Auth, fields: ValueMap): Auth {
  const { credential = { name: 'script', type: 's3', data: {} } } = auth;
  return { ...auth, credential: { ...credential, data: { ...credential.data, ...fields } } };
}

/** Calls another kind on a task's behalf, and gives the `data` of its value. */
async function dataFrom(
  context: CommandContext,
  task: Task,
  kind: string,
  input: ValueMap,
  auth: Auth,
): Promise<string> {
  const { tools } = context.services;
  const tool = await tools.open(kind);
  const response: Value = await tool.run({
    ...context.callBasics(task),
    input: { ...defaultsOf(tools.kind(kind).spec), ...input },
    args: {},
    composedArgs: new Set(),
    auth,
    scope: {},
  });
  return toText((response as ValueMap)['data'] ?? '');
}

function pick(source: ValueMap, ...fields: string[]): ValueMap {
  return Object.fromEntries(Object.entries(source).filter(([field]) => fields.includes(field)));
}
