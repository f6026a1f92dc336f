import { compile, DEFAULT_RUN_LIMITS, type Failure } from '@noetl/dsl';
import { start, type Input } from '@noetl/engine';
import { KIND_SPECS } from '@noetl/tool-kinds';
import { setImmediate as nextTick } from 'node:timers/promises';
import { Dispatcher } from './dispatcher';
import type { Execution } from './execution';

const LEASE = 10_000;

function setUp() {
  const clock = { now: 0 };
  const offers: string[] = [];
  const failures: Failure[] = [];
  const couriers = {
    announce: ({ execution_id, command_id }: { execution_id: string; command_id: string }) =>
      offers.push(`${execution_id}/${command_id}`),
    deliver: (worker: string) => (offers.push(`to ${worker}`), Promise.reject(new Error('gone'))),
  };
  const dispatcher = new Dispatcher(
    couriers,
    { leaseMs: LEASE, heartbeatMs: 2000, queuedPerRun: 2, activeRuns: 9, workerLosses: 2 },
    () => clock.now,
  );

  const feed = (input: Input) => {
    if (input.type === 'outcome' && input.outcome.status === 'finished')
      failures.push(input.outcome.result.error!);
  };
  const run = (id: string, items: number, { inherited = false, worker = null as string | null } = {}) => {
    const step = `{step: a, loop: {in: "{{ range(${items}) | list }}", spec: {mode: parallel, max_in_flight: 99}}, tool: {kind: duckdb, command: SELECT 1}}`;
    const program = compile(`{metadata: {name: t}, workflow: [${step}]}`, {
      file: 't',
      kinds: KIND_SPECS,
    }).program!;
    const identity = { executionId: id, catalogId: '1', sealKey: 'k', depth: 0, limits: DEFAULT_RUN_LIMITS };
    const { state, effects } = start(program, { identity, payload: {}, env: {} }, 0);
    const execution = { id, program, state, row: { worker } } as Execution;
    Object.assign(execution, { root: execution });
    for (const effect of effects) {
      if (effect.type === 'command') dispatcher.add(execution, effect, feed, inherited);
    }
    return execution;
  };
  const after = (ms: number) => {
    clock.now += ms;
    dispatcher.sweep();
    return offers.splice(0);
  };
  return { dispatcher, run, after, failures };
}

const FIRST = '1.0.0';
const key = { execution_id: '1', command_id: FIRST };

test('a huge loop has only its share of the queue, and refills it as items are claimed', () => {
  const { dispatcher, run, after } = setUp();
  const huge = run('1', 50);
  run('2', 1);
  expect(after(0)).toEqual(['1/1.0.0', '1/1.1.0', '2/1.0.0']);
  dispatcher.claim(huge, FIRST, 'w1');
  expect(after(0)).toEqual(['1/1.2.0']);
});

test('a command is given to one worker, and stays its own for as long as it sends heartbeats', () => {
  const { dispatcher, run, after } = setUp();
  const execution = run('1', 1);
  expect(dispatcher.claim(execution, FIRST, 'w1')).toMatchObject({ losses: 0, command: { id: FIRST } });
  after(0);
  for (let beat = 0; beat < 5; beat += 1) {
    expect(after(LEASE - 1)).toEqual([]);
    expect(dispatcher.confirm(execution, key, 'w1')).toBe(true);
  }
  expect(dispatcher.claim(execution, FIRST, 'w2')).toBeUndefined();
});

test('a silent worker loses its command, and is told to stop if it comes back', () => {
  const { dispatcher, run, after } = setUp();
  const execution = run('1', 1);
  dispatcher.claim(execution, FIRST, 'w1');
  after(0);
  expect(after(LEASE + 1)).toEqual(['1/1.0.0']);
  expect(dispatcher.claim(execution, FIRST, 'w2')).toMatchObject({ losses: 1 });
  expect(dispatcher.confirm(execution, key, 'w1')).toBe(false);
});

test('a command that keeps losing its worker fails, but one that is given back does not', () => {
  const { dispatcher, run, after, failures } = setUp();
  const execution = run('1', 1);
  for (const worker of ['w1', 'w2', 'w3']) {
    dispatcher.claim(execution, FIRST, worker);
    dispatcher.surrender(execution, FIRST, worker);
  }
  expect(failures).toEqual([]);
  for (const worker of ['w4', 'w5']) {
    dispatcher.claim(execution, FIRST, worker);
    after(LEASE + 1);
  }
  expect(failures).toMatchObject([{ code: 'WORKER_LOST' }]);
});

test('a new owner waits for heartbeats before it offers what it has inherited', () => {
  const { dispatcher, run, after } = setUp();
  const execution = run('1', 2, { inherited: true });
  expect(after(2000)).toEqual([]);
  dispatcher.confirm(execution, key, 'w1');
  expect(after(2001)).toEqual(['1/1.1.0']);
});

test('an unclaimed notice is sent again, less and less often, and at once after an outage', () => {
  const { dispatcher, run, after } = setUp();
  run('1', 1);
  after(0);
  expect([after(LEASE + 1), after(LEASE + 1), after(LEASE + 1)].map(({ length }) => length)).toEqual([
    1, 0, 1,
  ]);
  dispatcher.afterOutage();
  expect(after(0)).toEqual(['1/1.0.0']);
});

test("a step that needs the run's files goes only to their worker, and fails if that is gone", async () => {
  const { dispatcher, run, after, failures } = setUp();
  const execution = run('1', 1, { worker: 'w1' });
  expect(after(0)).toEqual(['to w1']);
  expect(dispatcher.claim(execution, FIRST, 'w2')).toBeUndefined();
  await nextTick();
  after(3 * LEASE + 1);
  expect(failures).toMatchObject([{ code: 'WORKER_GONE', message: expect.stringContaining('w1') }]);
});

test('a command that is handed on needs no notice, until the slot has had its turn and another run waits', () => {
  const { dispatcher, run, after } = setUp();
  const loop = run('1', 50, { worker: 'w1' });
  expect(dispatcher.handOn(loop, { step: 'a', worker: 'w2', hadTurn: false })).toBeUndefined();
  expect(dispatcher.handOn(loop, { step: 'a', worker: 'w1', hadTurn: false })?.command.id).toBe(FIRST);
  expect(after(0)).toHaveLength(2);
  expect(dispatcher.handOn(loop, { step: 'a', worker: 'w1', hadTurn: true })?.command.id).toBe('1.3.0');

  run('2', 1);
  expect(after(0)).toEqual(['2/1.0.0']);
  expect(dispatcher.handOn(loop, { step: 'a', worker: 'w1', hadTurn: false })?.command.id).toBe('1.4.0');
  expect(dispatcher.handOn(loop, { step: 'a', worker: 'w1', hadTurn: true })).toBeUndefined();
});
