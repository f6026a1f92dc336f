import type { Program } from '@noetl/dsl';
import { programOf, requestOf } from '../test/support';
import { advance, commandOf, start, straightRunAfter, type RunState } from '.';

const tool = { kind: 'noop', result: 1 };

const commandIn = (program: Program, state: RunState) =>
  commandOf(program, state, [...state.commands.keys()][0]!)!;

function begin(workflow: object[], limits = {}) {
  const program = programOf({ workload: { wanted: 1, other: 2 }, workflow });
  const request = requestOf();
  const identity = { ...request.identity, limits: { ...request.identity.limits, ...limits } };
  const { state } = start(program, { ...request, identity }, 0);
  const command = commandIn(program, state);
  return { program, state, command, foreseen: straightRunAfter(program, state, command, 4) };
}

const stepsAfter = (a: object, b: object) =>
  begin([
    { step: 'start', tool, next: 'a' },
    { step: 'a', tool, next: 'b', ...a },
    { step: 'b', tool, ...b },
    { step: 'c', tool },
  ]).foreseen?.steps.map(({ step }) => step);

test('the commands that are foreseen are those that come to be issued, round a cycle too', () => {
  const { program, state, command, foreseen } = begin([
    { step: 'start', tool, next: 'a' },
    { step: 'a', tool: { kind: 'noop', result: '{{ workload.wanted }}' }, next: 'b' },
    { step: 'b', tool, next: 'a' },
  ]);
  let last = command;
  const issued = Array.from({ length: 4 }, () => {
    const outcome = { status: 'finished', result: { value: 1 } } as const;
    advance(program, state, { type: 'outcome', id: last.id, outcome }, 0);
    last = commandIn(program, state);
    return { id: last.id, step: last.step };
  });
  expect(foreseen?.steps).toEqual(issued);
  expect(foreseen?.data.workload).toEqual({ wanted: 1 });
});

test('plain steps are all foreseen', () => {
  expect(stepsAfter({}, {})).toEqual(['a', 'b']);
});

test.each<[string, object, object]>([
  ['a guard', { next: [{ step: 'b', when: '{{ true }}' }] }, {}],
  ['a fork', { next: ['b', 'c'] }, {}],
  ['args on the route', { next: [{ step: 'b', args: { x: 1 } }] }, {}],
  ['a variable that is set on the way', { set: { 'ctx.x': 1 } }, {}],
  ['a loop', {}, { loop: { in: [1] } }],
  ['a sub-playbook', {}, { tool: { kind: 'playbook', path: 'p' } }],
  ['a sink', {}, { sink: { kind: 'event' } }],
  ['a timeout', {}, { timeout: 5 }],
  ['another pool', {}, { spec: { pool: 'gpu' } }],
])('it ends at %s', (_, a, b) => {
  expect(stepsAfter(a, b)).toEqual(['a']);
});

test('it ends at the limit of steps', () => {
  expect(begin([{ step: 'start', tool, next: 'start' }], { steps: 3 }).foreseen?.steps).toHaveLength(2);
});

test('there is none while another branch runs', () => {
  const { foreseen } = begin([
    { step: 'start', next: ['a', 'b'] },
    { step: 'a', tool, next: 'c' },
    { step: 'b', tool, next: 'c' },
    { step: 'c', tool },
  ]);
  expect(foreseen).toBeUndefined();
});
