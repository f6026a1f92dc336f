import { compile, DEFAULT_RUN_LIMITS, type Program } from '@noetl/dsl';
import type { ValueMap } from '@noetl/template';
import type { StartRequest } from '../src';

export function programOf(playbook: object): Program {
  const text = JSON.stringify({ apiVersion: 'noetl.io/v2', metadata: { name: 'test' }, ...playbook });
  const { program, diagnostics } = compile(text, { file: 'test.yaml', kinds: [] });
  if (!program) throw new Error(diagnostics.map(({ message }) => message).join('\n'));
  return program;
}

export function requestOf(payload: ValueMap = {}, env: ValueMap = {}): StartRequest {
  const identity = {
    executionId: '1',
    catalogId: 'test',
    sealKey: 'key',
    depth: 0,
    limits: DEFAULT_RUN_LIMITS,
  };
  return frozen({ identity, payload, env });
}

/** Makes a write to any part of the value throw. */
export function frozen<T>(value: T): T {
  if (typeof value === 'object' && value !== null)
    for (const part of Object.values(Object.freeze(value))) frozen(part);
  return value;
}

/** The value as it comes back from a wire or a table. */
export function stored<T>(value: T): T {
  return frozen(JSON.parse(JSON.stringify(value)) as T);
}
