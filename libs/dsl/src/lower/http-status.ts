import type { Step } from '../program';
import { templatesIn } from '../template-uses';
import type { Context } from './context';

const NAMES_AN_OUTCOME = /['"](?:error|failed|success|ok)['"]/;

/** Marks the steps whose playbook branches on the HTTP status, and so expects a 404 as a result. */
export function acceptHttpStatuses(
  steps: ReadonlyMap<string, Step>,
  { isLocal }: Context,
): Map<string, Step> {
  const readAnywhere = statusesRead(isLocal ? steps : []);
  return new Map(
    [...steps].map(([name, step]) => {
      const guards = [...step.cases, ...step.router.routes].map(({ when }) => when);
      const accepts = readAnywhere.has(name) || statusesRead([step.captures, guards]).has('result');
      const tasks = step.tasks.map((task) => ({ ...task, acceptsAnyHttpStatus: true }));
      return [name, accepts ? { ...step, tasks } : step];
    }),
  );
}

/** The names whose `status` some part of the program reads as a number. */
function statusesRead(part: unknown): Set<string> {
  const paths = templatesIn(part)
    .filter(({ source }) => !NAMES_AN_OUTCOME.test(source))
    .flatMap(({ references }) => references.map(({ path }) => path));
  return new Set(
    paths.filter((path) => path[path[1] === 'result' ? 2 : 1] === 'status').map(([root]) => root),
  );
}
