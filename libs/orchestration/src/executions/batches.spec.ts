import { compile, DEFAULT_RUN_LIMITS, failure, type Outcome } from '@noetl/dsl';
import { advance, outstanding, start, type Effect, type Input } from '@noetl/engine';
import { Dispatcher } from './dispatcher';
import type { Execution } from './execution';

const ITEMS = 300;
const WIDTH = 4;
const LEASE = 10_000;
const ASLEEP: Outcome = { status: 'suspended', wait: { for: 'time', seconds: 1, reason: '' }, checkpoint: 1 };

const program = compile(
  `
  metadata: { name: t }
  workflow:
    - { step: start, next: [each, other] }
    - { step: other, tool: { kind: noop }, spec: { pool: elsewhere } }
    - step: each
      loop: { in: "{{ range(${ITEMS}) | list }}", spec: { mode: parallel, max_in_flight: ${WIDTH} } }
      tool: { kind: noop }`,
  { file: 't', kinds: [] },
).program!;

/** One run with its owner, and slots that do as they are told. Each slot is the ids that it has in hand. */
class Cluster {
  readonly slots = new Set<string[]>();
  readonly notices: string[] = [];
  readonly timers: string[] = [];
  readonly execution: Execution;
  dispatcher!: Dispatcher;
  now = 0;

  constructor() {
    const identity = { executionId: '1', catalogId: '1', sealKey: 'k', depth: 0, limits: DEFAULT_RUN_LIMITS };
    const { state } = start(program, { identity, payload: {}, env: {} }, 0);
    this.execution = { id: '1', program, state, row: { worker: null } } as Execution;
    this.execution.root = this.execution;
    this.changeOwner();
  }

  /** The slots at work, and the items that have begun and wait to go on. */
  get placesTaken(): number {
    const inHand = [...this.slots].flat();
    const begun = [...this.execution.state.commands].filter(([, each]) => each.suspension ?? each.resume);
    return this.slots.size + begun.filter(([id]) => !inHand.includes(id)).length;
  }

  changeOwner(): void {
    this.dispatcher = new Dispatcher(
      {
        announce: ({ command_id, step }) => step === 'each' && this.notices.push(command_id),
        deliver: () => Promise.resolve(),
      },
      { leaseMs: LEASE, heartbeatMs: 2000, queuedPerRun: 16, activeRuns: 9, workerLosses: 999 },
      () => this.now,
    );
    this.#perform(outstanding(this.execution.state), true);
  }

  pass(milliseconds: number): void {
    this.now += milliseconds;
    for (const command_id of [...this.slots].flat())
      this.dispatcher.confirm(this.execution, { execution_id: '1', command_id }, 'w');
    this.dispatcher.sweep();
  }

  claim(): void {
    const id = this.notices.shift();
    if (id && this.dispatcher.claim(this.execution, id, 'w')) this.slots.add([id]);
  }

  finish(id: string, outcome: Outcome = { status: 'finished', result: { value: id } }): void {
    this.dispatcher.remove(this.execution, id);
    this.feed({ type: 'outcome', id, outcome });
  }

  giveBack(ids: string[]): void {
    for (const id of ids) this.dispatcher.surrender(this.execution, id, 'w');
  }

  /** Ends a slot's batch, and gives it the next. */
  settle(slot: string[], room: number): void {
    this.slots.delete(slot);
    for (const id of slot) this.finish(id);
    this.feed({ type: 'look-ahead', step: 'each' });
    const next = this.dispatcher.handOn(this.execution, { worker: 'w', step: 'each', hadTurn: false, room });
    if (next) this.slots.add([next.command, ...next.followers].map(({ id }) => id));
  }

  feed(input: Input): void {
    this.#perform(advance(program, this.execution.state, input, this.now).effects, false);
  }

  #perform(effects: readonly Effect[], isInherited: boolean): void {
    for (const effect of effects) {
      if (effect.type === 'timer') this.timers.push(effect.id);
      if (effect.type === 'command')
        this.dispatcher.add(this.execution, effect, (input) => this.feed(input), isInherited);
    }
  }
}

function withFullBatches(): Cluster {
  const cluster = new Cluster();
  cluster.pass(LEASE);
  while (cluster.notices.length > 0) cluster.claim();
  for (const slot of [...cluster.slots]) cluster.settle(slot, 7);
  return cluster;
}

test('each place of a loop gets a batch, and the items beyond them are not offered', () => {
  const cluster = withFullBatches();
  cluster.pass(1);
  expect([...cluster.slots].map(({ length }) => length)).toEqual([8, 8, 8, 8]);
  expect(cluster.notices).toEqual([]);
});

test('what a slow batch gives back waits for a place, and any slot may then take it', () => {
  const cluster = withFullBatches();
  const [slow, leaving] = [...cluster.slots] as [string[], string[]];
  cluster.giveBack(slow.splice(1));
  cluster.pass(1);
  expect(cluster.notices).toEqual([]);

  cluster.slots.delete(leaving);
  for (const id of leaving) cluster.finish(id);
  cluster.pass(1);
  expect(cluster.notices).toHaveLength(1);
});

test('after a fatal failure, the run ends without the items that have not begun', () => {
  const cluster = withFullBatches();
  const { state } = cluster.execution;
  const [other] = [...state.commands].find(([, { step }]) => step === 'other')!;
  cluster.finish(other, { status: 'finished', result: { value: null, error: failure('BROKEN', '') } });
  for (const slot of [...cluster.slots]) {
    expect(state.status).toBe('RUNNING');
    cluster.settle(slot, 7);
  }
  expect([state.status, cluster.slots.size, cluster.notices]).toEqual(['FAILED', 0, []]);
});

test.each(Array.from({ length: 25 }, (_, seed) => seed))(
  'seed %i: whatever befalls its batches, a loop keeps to its width and finishes each item',
  (seed) => {
    let random = seed;
    const dice = (bound: number) => {
      random = (Math.imul(random, 1664525) + 1013904223) >>> 0;
      return Math.floor((random / 2 ** 32) * bound);
    };
    const cluster = new Cluster();
    const { state } = cluster.execution;
    const moves: ((slot: string[]) => unknown)[] = [
      (slot) => cluster.settle(slot, dice(16)),
      (slot) => cluster.settle(slot, dice(16)),
      (slot) => slot.length > 1 && cluster.finish(slot.shift()!),
      (slot) => cluster.giveBack(slot.splice(1)),
      (slot) => (
        cluster.slots.delete(slot),
        cluster.giveBack(slot.splice(1)),
        cluster.finish(slot[0]!, ASLEEP)
      ),
      (slot) => dice(8) === 0 && cluster.slots.delete(slot),
      () => dice(8) === 0 && cluster.changeOwner(),
    ];

    let [most, largest] = [0, 0];
    for (let move = 0; move < 20_000 && state.active.has('each'); move += 1) {
      const slot = [...cluster.slots][dice(cluster.slots.size)];
      const roll = dice(8);
      if (slot && roll < 4) moves[dice(moves.length)]!(slot);
      else if (roll < 6) cluster.claim();
      else if (roll < 7) cluster.pass(dice(3000));
      else if (cluster.timers.length > 0) cluster.feed({ type: 'timer', id: cluster.timers.shift()! });
      most = Math.max(most, cluster.placesTaken);
      largest = Math.max(largest, slot?.length ?? 0);
    }

    expect(most).toBe(WIDTH);
    expect(largest).toBeGreaterThan(1);
    expect(state.results['each']?.value).toMatchObject({ stats: { total: ITEMS, success: ITEMS } });
  },
);
