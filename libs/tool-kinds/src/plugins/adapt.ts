import { ToolError, unlessAborted, type KindSpec, type ToolCall, type ToolKind } from '@noetl/runner';
import { parseJson, stringifyJson, type Value } from '@noetl/template';
import type { PluginCall, PluginKind } from './api';
import { isErrorKind } from './error-kinds';

/** Keeps a plugin apart from the runner's own interfaces, which are free to change. */
export function toToolKind(kind: PluginKind): ToolKind {
  return {
    spec: specOf(kind),
    open: () =>
      Promise.resolve({
        run: (call) => run(kind, call),
        close: async () => {
          await kind.close?.();
        },
      }),
  };
}

function specOf({ name, summary = '', fields = {} }: PluginKind): KindSpec {
  const entries = Object.entries(fields);
  return {
    name,
    summary,
    fields: Object.fromEntries(
      entries.map(([key, { type, doc = '', choices, default: fallback }]) => [
        key,
        { type, doc, choices, default: fallback },
      ]),
    ),
    requires: entries.filter(([, { required }]) => required).map(([key]) => [key]),
  };
}

async function run(kind: PluginKind, call: ToolCall): Promise<Value> {
  call.signal.throwIfAborted();
  let result: unknown;
  try {
    // A plugin that ignores the signal must not hold up a cancellation.
    result = await unlessAborted(call.signal, Promise.resolve(kind.run(callFor(call))));
  } catch (error) {
    call.signal.throwIfAborted();
    throw toToolError(error);
  }
  try {
    return parseJson(stringifyJson(result ?? null));
  } catch (cause) {
    throw new ToolError(`The result of the ${kind.name} kind is not JSON`, { kind: 'schema', cause });
  }
}

function callFor(call: ToolCall): PluginCall {
  const { input, args, auth, callId, executionId, step, signal } = call;
  const { credential: given } = auth;
  const credential = given && { name: given.name, type: given.type, data: given.data };
  return {
    // Copies, since these values share their parts with the run's state.
    ...structuredClone({ input, args, credential }),
    callId,
    executionId,
    step,
    signal,
    log: (line) => call.log('stdout', String(line)),
  };
}

function toToolError(thrown: unknown): ToolError {
  const { message, kind, code, retryAfter } = Object(thrown) as Record<string, unknown>;
  return new ToolError(typeof message === 'string' ? message : String(thrown), {
    kind: isErrorKind(kind) ? kind : 'unknown',
    code: typeof code === 'string' ? code : 'PLUGIN_ERROR',
    retryAfter: typeof retryAfter === 'number' && Number.isFinite(retryAfter) ? retryAfter : undefined,
    cause: thrown,
  });
}
