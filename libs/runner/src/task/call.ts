import {
  evaluate,
  failure,
  implicitReads,
  isHttpRecord,
  memoized,
  NOOP,
  ownPart,
  PLAYBOOK,
  type Args,
  type PlaybookScope,
  type StepResult,
  type Task,
} from '@noetl/dsl';
import { isMap, toText, type Value, type ValueMap } from '@noetl/template';
import type { CommandContext } from '../command-context';
import { checkContract } from '../contract';
import { toFailure } from '../failures';
import { Suspension } from '../progress';
import { artifactsFor } from '../results/artifacts';
import { NO_AUTH, resolveAuth } from '../secrets/auth';
import { resolveNestedAuth } from '../secrets/nested-auth';
import { fetching } from '../secrets/on-demand';
import { authForCall } from '../secrets/task-auth';
import type { Auth, SinkData } from '../tool';
import { ToolError } from '../tool-error';
import { renderInput } from './input';
import { awaitPermit } from './permit';
import { loadScript } from './script';
import { originOf, placeOfLine } from './source-lines';

export interface Call {
  readonly task: Task;
  readonly scope: PlaybookScope;
  readonly args: Args;
  /** The fields of the page to fetch, after the first. */
  readonly page?: ValueMap;
  readonly sink?: SinkData;
  readonly onStoring?: () => void;
}

const readsOfTool = memoized(implicitReads);

/** Makes one attempt at a task. Its failure is a result, not an exception. */
export async function callTask(context: CommandContext, call: Call): Promise<StepResult> {
  const { task } = call;
  const seen: { input?: ValueMap } = {};
  let result: StepResult = { value: null };
  let sourceLine: number | undefined;
  try {
    result = await attempt(context, call, seen);
    if (!result.error) checkContract('returns', task.contract?.returns, result.value);
  } catch (thrown) {
    const details = thrown instanceof ToolError ? thrown.details : {};
    result = { value: details.value ?? result.value, error: toFailure(thrown, context.signal) };
    sourceLine = details.sourceLine;
  }

  const { value, error } = result;
  const isResponse =
    task.acceptsAnyHttpStatus && isHttpRecord(value) && (!error || error.status !== undefined);
  if (isResponse) return { value: { ...value, status: value.status_code } };
  if (!error) return result;
  const place =
    error.line === undefined &&
    placeOfLine(task, context.program.text, seen.input?.[task.spec.source ?? ''], sourceLine);
  return { value, error: { ...error, ...place, source: task.spec.name } };
}

async function attempt(context: CommandContext, call: Call, seen: { input?: ValueMap }): Promise<StepResult> {
  const { task, args, page, sink } = call;
  const { spec } = task;
  if (spec.unavailable) throw new ToolError(spec.unavailable, { code: 'UNSUPPORTED' });
  const child = spec === PLAYBOOK ? context.takeChildResult() : undefined;
  if (child) return child.error ? child : judged(task, child.value);

  context.vault.forgetStale();
  const script = task.script && (await loadScript(context, task, task.script, call.scope));
  const fields = script ? new Map([...task.fields, [spec.source ?? '', script.source]]) : task.fields;
  const { auth, input, nestedAuth, scope } = await fetching(() => {
    const resolved = task.auth ? resolveAuth(evaluate(task.auth, call.scope), context.vault) : NO_AUTH;
    const withAuth =
      resolved === NO_AUTH ? call.scope : call.scope.with({}, { auth: readableAuth(resolved) });
    seen.input = renderInput(task, fields, withAuth);
    return {
      auth: resolved,
      input: seen.input,
      nestedAuth: resolveNestedAuth(spec, seen.input, context.vault),
      scope: withAuth.values(readsOfTool(task)),
    };
  });
  if (task.contract) checkContract('expects', task.contract.expects, expectedInput(input, args));

  if (task.rateLimit) await awaitPermit(context, task.rateLimit, sink !== undefined);
  const { simulation } = context.services;
  const mocked =
    simulation &&
    (await simulation.answer({ ...context.callBasics(task), ...call, input, args: args.values }));
  if (mocked) return judged(task, mocked.value);

  if (spec === NOOP)
    return judged(
      task,
      task.fields.has('result') ? (input['result'] ?? null) : { status: 'noop', step: context.step.name },
    );
  if (spec === PLAYBOOK) throw childRequest(input, args);

  const tool = await context.services.tools.open(spec.name);
  const pageInput = page ? (tool.turnPage?.(input, page) ?? { ...input, ...page }) : input;
  const value = await tool.run({
    input: pageInput,
    args: args.values,
    composedArgs: new Set(args.composed),
    sink,
    onStoring: call.onStoring,
    nestedAuth,
    auth: await fetching(() => authForCall(context, spec.name, task.auth && auth, pageInput, call.scope)),
    artifacts: artifactsFor(context, task, call.scope, task.auth && auth),
    readSecret: async (provider, name, login) =>
      await fetching(() => context.vault.read(provider, name, login)),
    scope,
    sourceOrigin: script
      ? { file: script.name, line: 1 }
      : originOf(context.program.file, fields.get(spec.source ?? '')),
    ...context.callBasics(task),
  });
  return judged(task, value);
}

/** A value may report a failure itself, through its `status`. */
function judged({ failingStatuses }: Task, value: Value): StepResult {
  const status = ownPart(value, 'status');
  if (typeof status !== 'string' || !failingStatuses.includes(status)) return { value };
  const reason = ownPart(value, 'error') ?? ownPart(value, 'message');
  const message = reason
    ? toText(ownPart(reason, 'message') ?? reason)
    : `the result has the status "${status}"`;
  return { value, error: failure('STATUS_ERROR', message) };
}

function childRequest(input: ValueMap, args: Args): Suspension {
  return new Suspension({
    for: 'child',
    path: input['path'] as string,
    version: input['version'] as string,
    payload: { ...(input['payload'] as ValueMap | undefined), ...args.values },
    returnStep: input['return_step'] as string | undefined,
    timeoutSeconds: input['timeout'] as number,
  });
}

/** What `assert.expects` looks into: the args, and what a request sends. */
function expectedInput(input: ValueMap, args: Args): ValueMap {
  const sent = ['params', 'body', 'json', 'data'].map((field) => input[field]).filter(isMap);
  return [...sent, args.values].reduce((all, map) => ({ ...all, ...map }));
}

function readableAuth({ credential, aliases }: Auth): ValueMap {
  return {
    ...credential?.data,
    ...Object.fromEntries(Object.entries(aliases).map(([alias, { data }]) => [alias, data])),
  };
}
