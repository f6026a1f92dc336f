import { ToolError, type ToolKind } from '@noetl/runner';

const NOT_YET = ['rhai', 'auth', 'sink'];
const NOT_PLANNED = ['agent', 'mcp', 'subscription', 'provider'];

/** Upstream's kinds that cannot run here. Knowing them tells a gap of ours from a slip of the author's. */
export const unavailableKinds: readonly ToolKind[] = [
  ...NOT_YET.map((name) => unavailableKind(name, `the ${name} kind is not supported yet`)),
  ...NOT_PLANNED.map((name) => unavailableKind(name, `the ${name} kind is not supported`)),
];

function unavailableKind(name: string, reason: string): ToolKind {
  return {
    spec: { name, summary: reason, fields: {}, open: true, unavailable: reason },
    open: () => Promise.reject(new ToolError(reason, { code: 'UNSUPPORTED' })),
  };
}
