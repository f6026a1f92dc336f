import type { Tool, ToolCall, ToolHost, ToolKind } from '@noetl/runner';
import type { ValueMap } from '@noetl/template';

/** Opens a kind for the tests of one file, and closes it after them. */
export function useTool(kind: ToolKind, host: Partial<ToolHost> = {}) {
  let tool: Tool;
  beforeAll(async () => {
    tool = await kind.open({
      settings: {},
      childEnvironment: process.env,
      workingDirectory: process.cwd(),
      ...host,
    });
  });
  afterAll(() => tool.close());

  return {
    tool: () => tool,
    run: (input: ValueMap, rest: Partial<ToolCall> = {}) => tool.run(toolCall(kind, input, rest)),
  };
}

export function toolCall(kind: ToolKind, input: ValueMap, rest: Partial<ToolCall> = {}): ToolCall {
  const defaults = Object.entries(kind.spec.fields).flatMap(([name, field]) =>
    field.default === undefined ? [] : [[name, field.default]],
  );
  return {
    input: { ...Object.fromEntries(defaults), ...input },
    args: {},
    composedArgs: new Set(),
    auth: { aliases: {} },
    callId: 'call',
    executionId: '1',
    step: 'test',
    signal: new AbortController().signal,
    scope: {},
    log: () => undefined,
    mask: (value) => value,
    ...rest,
  };
}
