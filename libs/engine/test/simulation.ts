import { failure, type Command, type Outcome, type Program, type Wait } from '@noetl/dsl';
import type { Value } from '@noetl/template';
import { advance, outstanding, replay, start, summarize } from '../src';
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

  constructor(private readonly behaviours: ReadonlyMap<string, Behaviour>) {}

  /** A command that is sent twice has one effect. */
  run(command: Command): Outcome {
    const outcome = this.#outcomes.get(command.id) ?? this.#work(command);
    this.#outcomes.set(command.id, outcome);
    return outcome;
  }

  #work({ id, step, work, run, resume }: Command): Outcome {
    const { loop, waits = [], fails = false } = this.behaviours.get(step) ?? {};
    const queue = this.#queueOf(id, loop?.size ?? 0);
    if (work.role === 'claim') return { status: 'finished', result: { value: queue.splice(0, 2) } };

    const leg = (resume?.checkpoint ?? 0) as number;
    const wait = waits[leg];
    if (wait) return { status: 'suspended', wait: WAITS[wait], checkpoint: leg + 1 };

    const item = work.role === 'item' ? (work.item.value as number) : 1;
    if (loop && item <= loop.size) queue.push(item + loop.size);
    const read = Object.values(run.results).map(({ value }) => value);
    const value = sumOf([item, read, resume?.child?.value ?? 0]) % 1009;
    const error = fails && item === 1 ? failure('BROKEN', 'it is meant to fail') : undefined;
    return {
      status: 'finished',
      result: { value, error },
      writes: [{ scope: 'ctx', path: ['finished'], value: [`${step}:${item}`], extend: true }],
    };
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

/** Hosts a run, reordering and repeating its inputs and crashing as the dice say. */
export function simulate(program: Program, behaviours: ReadonlyMap<string, Behaviour>, dice: Dice): History {
  const workers = new Workers(behaviours);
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
    effects = outstanding(program, state);
  };

  const perform = (effect: Effect): void => {
    if (effect.type === 'command') {
      inputs.push({ type: 'outcome', id: effect.command.id, outcome: workers.run(stored(effect.command)) });
    } else if (effect.type === 'child') {
      inputs.push({ type: 'child', id: effect.id, result: { value: 17 } });
    } else if (state.commands.get(effect.id)?.suspension?.wait.for !== 'child') {
      // A sub-playbook's timer only fires late, as a timeout would be another result.
      inputs.push({ type: 'timer', id: effect.id });
    }
  };

  commit(opening);
  while (effects.length + inputs.length > 0) {
    if (events.length > MOST_EVENTS) throw new Error('the run does not end');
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
