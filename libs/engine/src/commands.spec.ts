import type { Command } from '@noetl/dsl';
import type { ValueMap } from '@noetl/template';
import { frozen, programOf, requestOf } from '../test/support';
import { advance, commandOf, start, type RunEvent } from '.';

/** Answers each command with its step's name. */
function runToEnd(
  playbook: object,
  payload?: ValueMap,
  env?: ValueMap,
): { commands: Command[]; events: RunEvent[] } {
  const program = programOf(playbook);
  const { state, ...opening } = start(program, requestOf(payload, env), 0);
  const commands: Command[] = [];
  const decisions = [opening];
  for (const { effects } of decisions) {
    for (const effect of frozen(effects)) {
      if (effect.type !== 'command') continue;
      const { id, step } = effect;
      commands.push(commandOf(program, state, id)!);
      decisions.push(
        advance(
          program,
          state,
          { type: 'outcome', id, outcome: { status: 'finished', result: { value: step } } },
          0,
        ),
      );
    }
  }
  expect(state.status).toBe('COMPLETED');
  return { commands, events: decisions.flatMap(({ events }) => events) };
}

describe('a command', () => {
  it.each([
    ['{{ 1 }}', [], [], []],
    ['{{ [workload.a, ctx.x, first.n] }}', ['a'], ['x'], ['first']],
    ['{{ [b, y, second] }}', ['b'], ['y'], ['second']],
    ['{{ [ctx.a, workload.x] }}', ['a'], ['x'], []],
    ['{{ workload[first] }}', ['a', 'b'], ['x', 'y'], ['first']],
  ])('for %s carries only what that reads', (result, ...expected) => {
    const { commands } = runToEnd({
      workload: { a: 1, b: 2 },
      workflow: [
        { step: 'first', tool: 'noop', set: { x: 1, y: 2 }, next: 'second' },
        { step: 'second', tool: 'noop', next: 'read' },
        { step: 'read', tool: { kind: 'noop', result }, next: [{ step: 'first', when: 'b < a' }] },
      ],
    });
    const { workload, variables, results } = commands.at(-1)!.run;
    expect([workload, variables, results].map(Object.keys)).toEqual(expected);
  });

  it('carries only the environment that the playbook reads', () => {
    const workflow = [{ step: 'a', tool: { kind: 'noop', result: '{{ env.REGION }}' } }];
    expect(runToEnd({ workflow }, {}, { REGION: 'eu', HOME: '/' }).commands[0]?.run.env).toEqual({
      REGION: 'eu',
    });
  });
});

describe('the work for one item', () => {
  const each = (items: string): object => ({
    step: 'each',
    loop: { in: items },
    tool: { kind: 'noop', result: '{{ item }}' },
  });

  it.each([
    ['the payload', [each('{{ workload.rows }}')]],
    ['a variable', [{ step: 'a', set: { list: '{{ rows }}' }, next: 'each' }, each('{{ ctx.list }}')]],
    [
      'an arg',
      [{ step: 'a', next: { step: 'each', args: { list: '{{ rows }}' } } }, each('{{ args.list }}')],
    ],
  ])('holds no other item of a collection from %s', (_name, workflow) => {
    const rows = ['row-a', 'row-b', 'row-c'];
    const { commands, events } = runToEnd({ workflow }, { rows });
    const rowsIn = (value: unknown): string[] => JSON.stringify(value).match(/row-\w/g) ?? [];
    const afterStart = events.slice(events.findIndex(({ type }) => type === 'loop.started') + 1);
    expect(commands.map(rowsIn)).toEqual(rows.map((row) => [row]));
    expect(rowsIn(afterStart)).toEqual([]);
    expect(commands.map(({ run }) => run.results)).toEqual([{}, {}, {}]);
  });
});
