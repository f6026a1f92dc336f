import { Fault } from '../errors';
import { beyondLimit, LIMITS } from '../limits';
import type { Value } from '../value';

const CHARACTERS_PER_STEP = 16;
const STEPS_PER_CONTAINER = 4;

// Evaluation is synchronous, so the state of the current one can live here instead of being
// passed to every function that does work. Outside an evaluation, work is free.
let stepsLeft = Infinity;
let built: WeakSet<object> | undefined;

/** Runs one evaluation on a budget of its own. Only one that `mutates` pays for noting what it built. */
export function metered<T>(mutates: boolean, evaluate: () => T): T {
  const outerSteps = stepsLeft;
  const outerBuilt = built;
  stepsLeft = LIMITS.steps;
  built = mutates ? new WeakSet() : undefined;
  try {
    return evaluate();
  } finally {
    stepsLeft = outerSteps;
    built = outerBuilt;
  }
}

export function spend(steps: number): void {
  stepsLeft -= steps;
  if (stepsLeft < 0) throw new Fault(beyondLimit("the template's work", LIMITS.steps, 'steps'));
}

/** Pays for reading or copying characters in bulk. */
export function spendOnText(length: number): void {
  spend(1 + length / CHARACTERS_PER_STEP);
}

/** Pays for parsing JSON, and for each list and map that it may make. */
export function spendOnParsing(text: string): void {
  spend(text.length / 4);
  for (const bracket = /[[{]/g; bracket.test(text);) spend(STEPS_PER_CONTAINER);
}

/** Pays for one visit of a walk through a value, which may be cyclic or nested without end. */
export function spendOnVisit(depth: number): void {
  if (depth > LIMITS.valueDepth)
    throw new Fault(beyondLimit("a value's nesting", LIMITS.valueDepth, 'levels'));
  spend(1);
}

/** Sharing a value is cheap, but whoever receives the result has to write out every copy. */
export function spendOnCopies(value: Value, copies: number, depth = 0): void {
  spendOnVisit(depth);
  spend(typeof value === 'string' ? copies * (1 + value.length / CHARACTERS_PER_STEP) : copies);
  if (typeof value !== 'object' || value === null) return;
  for (const item of Object.values(value)) spendOnCopies(item, copies, depth + 1);
}

export function checkTextLength(length: number): void {
  if (length > LIMITS.textLength) throw new Fault(beyondLimit('a text', LIMITS.textLength, 'characters'));
}

export function checkListLength(length: number): void {
  if (length > LIMITS.listLength) throw new Fault(beyondLimit('a list', LIMITS.listLength, 'items'));
}

/** Call before making a text of this length. */
export function reserveText(length: number): void {
  checkTextLength(length);
  spendOnText(length);
}

/** Call before making a list of this length. */
export function reserveList(length: number): void {
  checkListLength(length);
  spend(length);
}

/** Notes that the template built this list or map, and so may change it. */
export function fresh<T extends object>(container: T): T {
  spend(built ? 4 * STEPS_PER_CONTAINER : STEPS_PER_CONTAINER);
  built?.add(container);
  return container;
}

export function isFresh(value: Value | undefined): boolean {
  return typeof value === 'object' && value !== null && built?.has(value) === true;
}
