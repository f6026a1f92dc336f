import { ToolError } from '@noetl/runner';
import { setImmediate as nextTick } from 'node:timers/promises';
import { complete, failing } from '../test/harness';

const guarded = (guard: string): string => `
  - step: fetch
    tool: { kind: probe, fail: 503 }
    next: { arcs: [{ step: rescue, when: "{{ ${guard} }}" }, { step: onward }] }
  - { step: rescue }
  - { step: onward }`;

describe('a failed step', () => {
  it('fails the run, saying where and why', async () => {
    const { error, result, trail } = await failing(guarded('false'));
    expect(error).toMatchObject({
      step: 'fetch',
      file: 'test.yaml',
      line: 5,
      kind: 'server_error',
      retryable: true,
      code: 'HTTP_503',
      status: 503,
    });
    expect([result, trail]).toEqual([null, ['fetch']]);
  });

  it.each([
    'error is defined',
    'error.status == 503',
    "event.name == 'call.error'",
    "outcome.status == 'error'",
    'output.error.retryable',
    'outcome.http.status == 503',
    "response.status == 'error'",
    "fetch.status == 'error'",
    'fetch is defined',
  ])('is handled by a route that reads %s', async (guard) => {
    const { trail, steps } = await complete(guarded(guard));
    expect(trail).toEqual(['fetch', 'rescue']);
    expect(steps['fetch']?.status).toBe('FAILED');
  });

  it.each(['1 == 1', 'fetch.count is not defined', "event.name == 'call.done'", 'error.status == 404'])(
    'is not handled by %s',
    async (guard) => {
      expect((await failing(guarded(guard))).trail).toEqual(['fetch']);
    },
  );

  it('takes no "else" route, and makes none of its writes', async () => {
    const { trail, events } = await failing(`
      - { step: a, tool: probe, fail: true, set: { done: true }, next: [{ when: error.status == 1, then: b }, { else: b }] }
      - { step: b }`);
    expect(trail).toEqual(['a']);
    expect(events).toContainEqual(expect.objectContaining({ type: 'step.exit', writes: [] }));
  });

  it('still resolves by name, with an error that prints as its message', async () => {
    const { result } = await complete(`
      - { step: a, tool: probe, fail: 404, next: [{ step: b, when: error, args: { why: "failed: {{ error }}" } }] }
      - { step: b, tool: { kind: noop, result: "{{ [a.status, a.status_code, a.error.code, why, error is defined] }}" } }`);
    expect(result).toEqual(['error', 404, 'HTTP_404', 'failed: HTTP 404', false]);
  });

  it('lets running branches finish, and starts nothing new', async () => {
    const { steps } = await failing(
      `
      - { step: start, next: [bad, slow] }
      - { step: bad, tool: probe }
      - { step: slow, tool: probe, next: later }
      - { step: later }`,
      { probe: ({ step }) => (step === 'bad' ? Promise.reject(new ToolError('no')) : nextTick('done')) },
    );
    expect(steps['slow']).toEqual({ status: 'COMPLETED', result: 'done' });
    expect(steps).not.toHaveProperty('later');
  });

  it('does not wait for a retry that is asleep on another branch', async () => {
    const { steps } = await failing(`
      - { step: start, next: [sleepy, bad] }
      - { step: sleepy, tool: probe, fail: true, retry: { initial_delay: 600, max_delay: 600 } }
      - { step: bad, tool: probe, fail: true }`);
    expect(steps['sleepy']?.status).toBe('CANCELLED');
  });
});

describe('a value that reports a failure', () => {
  it.each([
    ['tool: { kind: noop, result: { status: error, error: broken } }'],
    ['tool: { kind: noop, result: { status: failed, message: broken } }'],
    ['tool: [{ kind: noop, result: { status: error, error: { message: broken } } }]'],
  ])('fails %s', async (tool) => {
    expect((await failing(`- { step: a, ${tool} }`)).error?.message).toBe('broken');
  });

  it.each([
    ['tool: probe, say: { status: error }', 'error'],
    ['tool: [{ kind: noop, result: { status: failed } }]', 'failed'],
  ])('is an ordinary value of %s', async (tool, status) => {
    expect((await complete(`- { step: a, ${tool} }`)).result).toEqual({ status });
  });
});

describe('a fault in a template', () => {
  it.each([
    ['a field', 'tool: { kind: probe, say: "{{ 1 / 0 }}" }'],
    ['an arg', 'tool: probe, args: { n: "{{ 1 / 0 }}" }'],
    ['a write', 'set: { n: "{{ 1 / 0 }}" }'],
    ['a collection', 'tool: probe, loop: { in: "{{ 1 / 0 }}" }'],
  ])('of %s fails the step, and can be handled', async (_name, body) => {
    expect((await failing(`- { step: a, ${body} }`)).error).toMatchObject({
      step: 'a',
      code: 'PLAYBOOK_ERROR',
      line: 4,
    });
    const { trail } = await complete(
      `- { step: a, ${body}, next: [{ step: b, when: error }] }\n- { step: b }`,
    );
    expect(trail).toEqual(['a', 'b']);
  });

  it('of the workload fails the run before any step', async () => {
    const { trail, error } = await failing('workload: { n: "{{ 1 / 0 }}" }\nworkflow: [{ step: a }]');
    expect([trail, error?.line]).toEqual([[], 3]);
  });
});
