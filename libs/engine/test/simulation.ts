import { failure, outlineOf, type Command, type Outcome, type Program, type Wait } from '@noetl/dsl';
import type { Value } from '@noetl/template';
import { advance, commandOf, outstanding, replay, resume, start, summarize } from '../src';
import type { Decision, Effect, Input, RunEvent, RunState, RunSummary } from '../src';
import { firstItems, type Behaviour } from './generated-playbooks';
import { frozen, requestOf, stored } from './support';

/** Far more than any generated playbook needs. Jest cannot time out a loop that never waits. */
const MOST_EVENTS = 20_000;

const WAITS: Record<Wait['for'], Wait> = {
  time: { for: 'time', seconds: 1, reason: 'to retry' },
  child: { for: 'child', path: 'child', version: 'latest', payload: {}, timeoutSeconds: 300 },
};

/** Under a cursor, each of the first items puts one more on the queue. */
export function itemCount({ mode, size }: NonNullable<Behaviour['loop']>): number {
  return mode === 'cursor' ? size * 2 : size;
}

/** Stands in for the runner. A value is a checksum of all that its command carried. */
class Workers {
  readonly #outcomes = new Map<string, Outcome>();
  readonly #queues = new Map<string, number[]>();

  readonly #claims = new Map<string, number[]>();
  readonly #seen = new Set<string>();

  constructor(
    private readonly behaviours: ReadonlyMap<string, Behaviour>,
    private readonly mayFlake: boolean,
  ) {}

  /** As a queue does when a claim's lease runs out. */
  releaseClaimsLostFrom(events: readonly RunEvent[]): void {
    for (const event of events) if (event.type === 'command.completed') this.#claims.delete(event.id);
    for (const [id, rows] of this.#claims) this.#queueOf(id, 0).push(...rows);
    this.#claims.clear();
  }

  /** A command that is sent twice has one effect. */
  run(command: Command): Outcome {
    const outcome = this.#outcomes.get(command.id) ?? this.#work(command);
    this.#outcomes.set(command.id, outcome);
    return outcome;
  }

  #work({ id, step, work, run, resume }: Command): Outcome {
    const { loop, waits = [], fails = false, isFlaky } = this.behaviours.get(step) ?? {};
    const queue = this.#queueOf(id, loop?.size ?? 0);
    if (work.role === 'claim') {
      const value = queue.splice(0, 2);
      this.#claims.set(id, value);
      return { status: 'finished', result: { value } };
    }

    const leg = (resume?.checkpoint ?? 0) as number;
    const wait = waits[leg];
    if (wait) return { status: 'suspended', wait: WAITS[wait], checkpoint: leg + 1 };

    const item = work.role === 'item' ? (work.item.value as number) : 1;
    if (loop && item <= loop.size && this.#isFirst(`${id.split('.')[0]}:${item}`))
      queue.push(item + loop.size);
    const read = Object.values(run.results).map(({ value }) => value);
    const value = sumOf([item, read, resume?.child?.value ?? 0]) % 1009;
    const flakes = this.mayFlake && isFlaky && !loop && this.#isFirst(step);
    const code = flakes ? 'FLAKY' : fails && item === 1 ? 'BROKEN' : undefined;
    const error = code && failure(code, 'it is meant to fail');
    return {
      status: 'finished',
      result: { value, error },
      writes:
        step === 'tidy'
          ? []
          : [{ scope: 'ctx', path: ['finished'], value: [`${step}:${item}`], extend: true }],
    };
  }

  #isFirst(occasion: string): boolean {
    return this.#seen.size < this.#seen.add(occasion).size;
  }

  #queueOf(commandId: string, size: number): number[] {
    const [visit = ''] = commandId.split('.');
    const queue = this.#queues.get(visit) ?? firstItems(size);
    this.#queues.set(visit, queue);
    return queue;
  }
}

/** It ignores order, which under a cursor depends on which claim answers first. */
function sumOf(value: Value): number {
  if (typeof value === 'number') return value;
  return typeof value === 'object' && value !== null
    ? Object.values(value).reduce<number>((sum, part) => sum + sumOf(part), 0)
    : 0;
}

/** Gives a whole number below its bound. Always 0 makes a host that keeps order and never fails. */
export type Dice = (bound: number) => number;

export function seededDice(seed: number): Dice {
  let state = seed;
  return (bound) => {
    state = (Math.imul(state, 1664525) + 1013904223) >>> 0;
    return Math.floor((state / 2 ** 32) * bound);
  };
}

export interface History {
  readonly events: readonly RunEvent[];
  readonly state: RunState;
  readonly summary: RunSummary;
}

/** Hosts a run, reordering and repeating its inputs and crashing as the dice say. With `interrupts` it
 * also cancels the run now and then, lets flaky steps fail, and resumes the run until it completes. */
export function simulate(
  program: Program,
  behaviours: ReadonlyMap<string, Behaviour>,
  dice: Dice,
  interrupts = false,
): History {
  const workers = new Workers(behaviours, interrupts);
  const events: RunEvent[] = [];
  const inputs: Input[] = [];
  let effects: Effect[] = [];
  const { state: initial, ...opening } = start(program, requestOf(), 0);
  let state = initial;

  const commit = (decision: Decision): void => {
    const crashes = dice(12) === 11;
    const kept = crashes ? Math.max(dice(decision.events.length + 1), 1 - events.length) : Infinity;
    events.push(...stored(frozen(decision.events).slice(0, kept)));
    effects.push(...frozen(decision.effects));
    if (!crashes) return;
    state = replay(program, events);
    events.push(...stored(advance(program, state, { type: 'wake' }, 0).events));
    effects = outstanding(state);
  };

  const perform = (effect: Effect): void => {
    if (effect.type === 'command') {
      const command = commandOf(program, state, effect.id);
      if (command) inputs.push({ type: 'outcome', id: command.id, outcome: workers.run(stored(command)) });
    } else if (effect.type === 'child') {
      inputs.push({ type: 'child', id: effect.id, result: { value: 17 } });
    } else if (effect.type === 'question') {
      const { step, signal } = effect.question;
      inputs.push(
        signal ? { type: 'signal', name: signal, value: 5 } : { type: 'approval', step, approved: true },
      );
    } else if (effect.type === 'timer' && state.commands.get(effect.id)?.suspension?.wait.for !== 'child') {
      // A sub-playbook's timer only fires late, as a timeout would be another result.
      inputs.push({ type: 'timer', id: effect.id });
    }
  };

  commit(opening);
  let cancellations = interrupts ? 3 : 0;
  const isStopped = (): boolean => interrupts && (state.status === 'FAILED' || state.status === 'CANCELLED');
  while (effects.length + inputs.length > 0 || isStopped()) {
    if (events.length > MOST_EVENTS) throw new Error('the run does not end');
    if (isStopped()) {
      // Its inputs may still come, but the host does no more for a run that has ended.
      effects = [];
      workers.releaseClaimsLostFrom(events);
      commit(resume(program, state, { before: outlineOf(program), catalogId: 'test', env: {} }, 0));
      continue;
    }
    if (cancellations > 0 && dice(20) === 19) {
      cancellations -= 1;
      commit(advance(program, state, { type: 'cancel', reason: 'the dice', force: dice(2) === 1 }, 0));
      continue;
    }
    const index = dice(effects.length + inputs.length);
    if (index < effects.length) {
      perform(effects.splice(index, 1)[0]!);
      continue;
    }
    const input = inputs.splice(index - effects.length, 1)[0]!;
    if (dice(4) === 3) inputs.push(input);
    commit(advance(program, state, stored(input), 0));
  }
  return { events, state, summary: summarize(state) };
}
