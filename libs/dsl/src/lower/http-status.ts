import type { Step } from '../program';
import { templatesIn, type TemplateUse } from '../template-uses';
import type { Context } from './context';

const NAMES_AN_OUTCOME = /['"](?:error|failed|success|ok)['"]/;

/** Marks the steps whose playbook branches on the HTTP status, and so expects a 404 as a result. */
export function acceptHttpStatuses(
  steps: ReadonlyMap<string, Step>,
  { isLocal }: Context,
): Map<string, Step> {
  const everywhere = isLocal ? templatesIn(steps) : [];
  return new Map(
    [...steps].map(([name, step]) => {
      const guards = [...step.cases, ...step.router.routes].map(({ when }) => when);
      const accepts =
        readsStatus(templatesIn([step.captures, guards]), 'result') || readsStatus(everywhere, name);
      const tasks = step.tasks.map((task) => ({ ...task, acceptsAnyHttpStatus: true }));
      return [name, accepts ? { ...step, tasks } : step];
    }),
  );
}

function readsStatus(uses: readonly TemplateUse[], root: string): boolean {
  return uses.some(
    ({ source, references }) =>
      references.some(({ path }) => path[0] === root && path[path[1] === 'result' ? 2 : 1] === 'status') &&
      !NAMES_AN_OUTCOME.test(source),
  );
}
