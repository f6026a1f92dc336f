import { stripVTControlCharacters } from 'node:util';
import type { RunEvent } from '@noetl/engine';
import { RunDisplay, type RunInfo } from './run-display';

const RUN: RunInfo = { executionId: '1', program: { file: 'a.yaml', text: '' } };
const CHILD: RunInfo = { ...RUN, executionId: '2', parent: { run: RUN, step: 'call' } };
const at = 0;

const enter = (step: string): RunEvent => ({ type: 'step.enter', step, at });
const exit = (step: string): RunEvent => ({ type: 'step.exit', step, writes: [], routes: [], at });

/** Keeps the rows that a terminal would show. */
class Terminal {
  readonly isTTY = true;
  lines: string[] = [];

  constructor(readonly columns = 80) {}

  write(text: string): void {
    const rowsUp = Number(/\[(\d+)A/.exec(text)?.[1] ?? 0);
    const added = stripVTControlCharacters(text).replace('\r', '').split('\n').slice(0, -1);
    this.lines = [...this.lines.slice(0, this.lines.length - rowsUp), ...added];
  }

  nextFrame(): string[] {
    jest.advanceTimersToNextTimer();
    return this.lines;
  }
}

beforeEach(() => {
  jest.useFakeTimers({ now: at });
  jest.replaceProperty(process, 'env', { TERM: 'xterm' });
});
afterEach(() => {
  jest.useRealTimers();
  jest.restoreAllMocks();
});

test.each([
  [80, `⠙ load_customers ${'█'.repeat(6)}${'░'.repeat(18)} 1/4 80 ms`],
  [36, '⠙ load_customers ██░░░░░░ 1/4 80 ms'],
  [22, '⠙ load_cus… 1/4 80 ms'],
])('a loop keeps its count in %i columns', (columns, line) => {
  const terminal = new Terminal(columns);
  const display = new RunDisplay(terminal, {});
  const step = 'load_customers';
  const outcome = { status: 'finished', result: { value: null } } as const;
  display.event(RUN, enter(step));
  display.event(RUN, { type: 'loop.started', step, total: 4, slots: 1, width: 1, at });
  display.event(RUN, { type: 'command.completed', id: 'a', step, index: 0, outcome, at });
  expect(terminal.nextFrame()).toEqual([line]);
});

test('output goes above the running steps, which stay in sight', () => {
  const terminal = new Terminal();
  const display = new RunDisplay(terminal, {});
  display.event(RUN, enter('build'));
  terminal.nextFrame();
  display.output(RUN, 'build', 'stdout', 'linking');
  expect(terminal.lines).toEqual(['  build │ linking', '⠙ build 80 ms']);
});

test.each([
  [false, ['✓ call 0 ms']],
  [true, ['✓ call › fetch 0 ms', '✓ call 0 ms']],
])("a sub-playbook's steps show while they run, and stay if verbose is %s", (verbose, left) => {
  const terminal = new Terminal();
  const display = new RunDisplay(terminal, { verbose });
  display.event(RUN, enter('call'));
  display.event(CHILD, enter('fetch'));
  expect(terminal.nextFrame()).toEqual(['⠙ call 80 ms', '⠙ call › fetch 80 ms']);
  display.event(CHILD, exit('fetch'));
  display.event(RUN, exit('call'));
  expect(terminal.lines).toEqual(left);
});

test('the steps of a cancelled sub-playbook leave the screen', () => {
  const terminal = new Terminal();
  const display = new RunDisplay(terminal, {});
  display.event(CHILD, enter('fetch'));
  terminal.nextFrame();
  display.event(CHILD, { type: 'execution.cancelled', reason: 'timed out', at });
  expect(terminal.nextFrame()).toEqual([]);
});

test('only the first retries of a step are noted', () => {
  const terminal = new Terminal();
  const display = new RunDisplay(terminal, {});
  const outcome = {
    status: 'suspended',
    wait: { for: 'time', seconds: 2, reason: 'busy' },
    checkpoint: null,
  } as const;
  display.event(RUN, enter('fetch'));
  for (let n = 0; n < 50; n += 1)
    display.event(RUN, { type: 'command.suspended', id: 'a', step: 'fetch', outcome, at });
  expect(terminal.lines).toEqual(Array(5).fill('  fetch · again in 2.0 s; busy'));
});
