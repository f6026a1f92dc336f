import type { Binding, Value } from '@noetl/template';
import { memoized } from '../memo';
import type { Program, Step } from '../program';
import type { LargeResult } from '../protocol';
import { templatesIn, type TemplateUse } from '../template-uses';
import { follow, plainOf, ResultView, type Key } from './views';

const COUNT = '_count';
const ADDED_KEYS = /\b(?:_ref|_preview|_size_bytes|_store|\w+_count)\b/g;
/** The names under which a step's own templates read its value, or that of one of its tasks. */
const OWN_NAMES = ['output', 'outcome', 'result', 'response', 'this', 'data', '_prev'];

/** One of the keys that a value gains by being large. */
export function addedKey(value: Value, { facts, select }: LargeResult, key: Key): Binding | undefined {
  if (Object.hasOwn(facts, key)) return facts[key as keyof typeof facts];
  const path = select.find((parts) => parts.at(-1) === key);
  return path ? follow(new ResultView(value), path) : countOf(value, String(key));
}

/** Whether a value would gain any of these keys if it were large. Telling so takes no measuring. */
export function wouldGain(value: Value, keys: readonly string[]): boolean {
  return keys.some((key) => !key.endsWith(COUNT) || countOf(value, key) !== undefined);
}

function countOf(value: Value, key: string): number | undefined {
  const list = key.endsWith(COUNT) && plainOf(new ResultView(value).get(key.slice(0, -COUNT.length)));
  return Array.isArray(list) ? list.length : undefined;
}

/** The added keys that templates may read of a step: its own templates, and those of the whole playbook. */
export const keysAskedOf = memoized((step: Step, program: Program) => {
  const taskNames = step.tasks.map(({ name }) => name);
  const within = keysIn(templatesIn([step, program.workbook]), [step.name, ...taskNames, ...OWN_NAMES]);
  return { within, anywhere: [...within, ...keysIn(templatesInProgram(program), [step.name])] };
});

const templatesInProgram = memoized((program: Program) => templatesIn(program));

/** By the text, which also finds a key that is read through an alias or a filter. */
function keysIn(templates: readonly TemplateUse[], names: readonly string[]): string[] {
  return templates
    .filter(({ references }) => references.some(({ path: [root] }) => names.includes(root)))
    .flatMap(({ source }) => source.match(ADDED_KEYS) ?? []);
}

/** A loop's aggregate is made by the engine, and goes to a runner to be stored only if this holds. */
export function storesAggregate(step: Step, program: Program): boolean {
  return (
    step.storage !== undefined || keysAskedOf(step, program).anywhere.some((key) => !key.endsWith(COUNT))
  );
}
