import {
  errorObject,
  failure,
  taskValues,
  type Arrival,
  type Failure,
  type Finished,
  type LoopShape,
  type StepResult,
} from '@noetl/dsl';
import { isMap, type Value } from '@noetl/template';
import type { LoopResumed, LoopStarted } from './events';

export interface LoopState {
  readonly items: Value[];
  readonly results: Value[];
  readonly slots: number;
  readonly width: number;
  /** A collection is one frame. A cursor has one for each claim whose rows are not all done. */
  frames: Frame[];
  framesClosed: number;
  claimsIssued: number;
  claimsRunning: number;
  /** No more items will come, unless a frame that is still open makes new work. */
  dry: boolean;
  claimError?: Failure;
  readonly failures: ItemFailure[];
  /** The routes that rules chose for items. For each target, the last item's args count. */
  readonly routes: Map<string, { readonly index: number; readonly arrival: Arrival }>;
  done: boolean;
  /** Some of its items had finished when it was resumed. */
  readonly isContinued?: boolean;
}

interface Frame {
  readonly start: number;
  readonly end: number;
  next: number;
  running: number;
  /** In a resumed loop: the items still to be repeated, the first of them last. */
  readonly again?: number[];
}

interface ItemFailure {
  readonly index: number;
  readonly error: Failure;
  readonly handled: boolean;
}

export function startLoop({ items, slots, width }: LoopStarted): LoopState {
  const state: LoopState = {
    items: [],
    results: [],
    slots,
    width,
    frames: [],
    framesClosed: 0,
    claimsIssued: 0,
    claimsRunning: 0,
    dry: items !== undefined,
    failures: [],
    routes: new Map(),
    done: false,
  };
  openFrame(state, items ?? []);
  return state;
}

/** One frame holds all that is left, so that the loop's width still counts. */
export function resumeLoop(
  earlier: LoopState,
  running: readonly number[],
  { source }: LoopShape,
  { slots, width }: LoopResumed,
): LoopState {
  const again = undoneItems(earlier, running).reverse();
  const end = earlier.items.length;
  return {
    ...earlier,
    isContinued: again.length < end,
    slots,
    width,
    frames: again.length > 0 ? [{ start: 0, end, next: end, running: 0, again }] : [],
    claimsRunning: 0,
    dry: source.kind === 'collection',
    claimError: undefined,
    failures: earlier.failures.filter(({ handled }) => handled),
    done: false,
  };
}

/** The items that failed with no rule to answer them, were cut short, or never started. */
export function undoneItems({ failures, frames }: LoopState, running: readonly number[]): number[] {
  return [
    ...failures.flatMap(({ index, handled }) => (handled ? [] : index)),
    ...running,
    ...frames.flatMap(
      ({ next, end, again }) => again ?? Array.from({ length: end - next }, (_, offset) => next + offset),
    ),
  ].sort((a, b) => a - b);
}

export function nextItem({ frames }: LoopState, reach: number): number | undefined {
  const frame = frames.find((each) => each.running < reach && unissued(each) > 0);
  return frame?.again?.at(-1) ?? frame?.next;
}

export function openItems({ frames }: LoopState): number {
  return frames.reduce((sum, frame) => sum + unissued(frame) + frame.running, 0);
}

function unissued({ next, end, again }: Frame): number {
  return again?.length ?? end - next;
}

export function mayClaim({ dry, claimError, frames, claimsRunning, slots }: LoopState): boolean {
  return !dry && !claimError && frames.length + claimsRunning < slots;
}

export function isExhausted({ dry, claimError, frames, claimsRunning }: LoopState): boolean {
  return (dry || claimError !== undefined) && frames.length === 0 && claimsRunning === 0;
}

export function issueItem(state: LoopState, index: number): void {
  const frame = frameOf(state, index);
  if (frame.again) frame.again.pop();
  else frame.next += 1;
  frame.running += 1;
}

export function finishItem(
  state: LoopState,
  loop: LoopShape,
  index: number,
  { result, routes = [] }: Finished,
): void {
  const { error } = result;
  state.results[index] = entryOf(result, loop);
  if (error) state.failures.push({ index, error, handled: routes.length > 0 });
  for (const arrival of routes) {
    if (index >= (state.routes.get(arrival.step)?.index ?? 0))
      state.routes.set(arrival.step, { index, arrival });
  }

  const frame = frameOf(state, index);
  frame.running -= 1;
  if (frame.running > 0 || unissued(frame) > 0) return;
  state.frames = state.frames.filter((other) => other !== frame);
  state.framesClosed += 1;
  if (loop.source.kind === 'cursor') state.dry = false;
}

/** An empty claim only proves that no work is left if no frame closed while it ran. */
export function finishClaim(
  state: LoopState,
  result: StepResult,
  framesClosedBefore: number,
  maxItems: number,
): void {
  const items = Array.isArray(result.value) ? result.value : [];
  state.claimsRunning -= 1;
  if (result.error) state.claimError ??= result.error;
  else if (state.items.length + items.length > maxItems) state.claimError ??= tooManyItems(maxItems);
  else if (items.length > 0) openFrame(state, items);
  else if (framesClosedBefore === state.framesClosed) state.dry = true;
}

export function tooManyItems(limit: number): Failure {
  return failure('LOOP_LIMIT', `the loop has more than the limit of ${limit} items (NOETL_MAX_LOOP_ITEMS)`);
}

/** The failure of the first item that no rule answered, saying how many more there are. */
export function unansweredFailure({ failures, items }: LoopState): Failure | undefined {
  const [first] = failures.filter(({ handled }) => !handled).sort((a, b) => a.index - b.index);
  if (!first) return undefined;
  const message = `${failures.length} of ${items.length} items failed; item ${first.index}: ${first.error.message}`;
  return { ...first.error, item: first.index, message };
}

/** The value of a loop that is done. */
export function aggregateOf(state: LoopState, { aggregate }: LoopShape): StepResult {
  const { results, failures, claimError } = state;
  if (aggregate === 'report') {
    const stats = {
      total: results.length,
      success: results.length - failures.length,
      failed: failures.length,
    };
    return { value: { results, stats }, aggregate: true, error: claimError };
  }
  const error = claimError ?? unansweredFailure(state);
  const errors = failures
    .toSorted((a, b) => a.index - b.index)
    .map(({ index, error: { message } }) => ({ index, message }));
  return { value: error ? { data: results, errors } : results, aggregate: true, error };
}

/** A pipeline's entry has each task's value by name, over the keys of the last one. */
function entryOf(result: StepResult, { aggregate }: LoopShape): Value {
  if (result.error)
    return aggregate === 'list' ? null : { status: 'error', error: errorObject(result.error) };
  return result.tasks ? { ...(isMap(result.value) && result.value), ...taskValues(result) } : result.value;
}

function openFrame(state: LoopState, items: readonly Value[]): void {
  if (items.length === 0) return;
  const start = state.items.length;
  for (const item of items) {
    state.items.push(item);
    state.results.push(null);
  }
  state.frames.push({ start, end: state.items.length, next: start, running: 0 });
}

function frameOf({ frames }: LoopState, index: number): Frame {
  const frame = frames.find(({ start, end }) => start <= index && index < end);
  if (!frame) throw new Error(`the history names item ${index}, which is not running`);
  return frame;
}
