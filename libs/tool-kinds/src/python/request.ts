import { isHttpRecord, ToolError, type SinkData, type ToolCall } from '@noetl/runner';
import { isMap, setOwn, tryParseJson, type Value, type ValueMap } from '@noetl/template';
import type { Import, PythonRequest } from './protocol';

const SHAPED_LIKE_COLLECTION = /^\s*(?:\{[^]*\}|\[[^]*\])\s*$/;
const ASKS_FOR_BODY = /(?:\[|\.get\()\s*['"]body['"]/;

export function buildRequest(call: ToolCall, env: PythonRequest['env']): PythonRequest {
  const { code, libs } = call.input;
  if (typeof code !== 'string') throw new ToolError('code must be text', { kind: 'schema' });

  const args = { ...call.args };
  const literalArgs: string[] = [];
  for (const name of call.composedArgs) {
    const text = args[name];
    if (typeof text !== 'string' || !SHAPED_LIKE_COLLECTION.test(text)) continue;
    const parsed = tryParseJson(text);
    if (parsed === undefined) literalArgs.push(name);
    else setOwn(args, name, parsed);
  }
  if (ASKS_FOR_BODY.test(code))
    for (const [name, value] of Object.entries(args)) setOwn(args, name, withBody(value));
  if (call.sink) args.data ??= sinkData(call.sink, args);

  const { file, line } = call.sourceOrigin ?? { file: `<${call.step}>`, line: 1 };
  const imports = isMap(libs) ? Object.entries(libs).map(readImport) : [];
  return { code, file, line, imports, args, literalArgs, scope: call.scope, env };
}

/** A template finds a response's `data` under `body` too, and some code expects the same. */
function withBody(value: Value): Value {
  return isHttpRecord(value) ? { body: value.data ?? null, ...value } : value;
}

function sinkData({ row, result }: SinkData, args: ValueMap): Value {
  // A sink's args double as its row, but `args: {data: null}` only declares the name.
  const declaresOnly = args.data === null && isMap(row) && row.data === null;
  return declaresOnly ? result : (row ?? result);
}

function readImport([alias, target]: [string, Value]): Import {
  if (target === null) return [alias, alias, null];
  if (typeof target === 'string') return [alias, target, null];
  if (isMap(target)) {
    const { from, import: name = alias } = target;
    if (typeof name === 'string' && typeof from === 'string') return [alias, from, name];
    if (typeof name === 'string' && from === undefined) return [alias, name, null];
  }
  throw new ToolError(`libs.${alias} must be a module's name, or {from: module, import: name}`, {
    kind: 'schema',
  });
}
