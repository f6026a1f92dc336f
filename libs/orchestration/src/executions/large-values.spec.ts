import { seal, type Command } from '@noetl/dsl';
import { fillIn, type LogEvent } from '@noetl/messaging';
import { parseJson, stringifyJson, type Value } from '@noetl/template';
import fc from 'fast-check';
import { LargeValues } from './large-values';

const completed = (value: Value, others = {}): LogEvent => ({
  type: 'command.completed',
  at: 0,
  id: '1.step.0',
  step: 'a',
  outcome: {
    status: 'finished',
    result: { value, tasks: { others } },
    writes: [{ scope: 'ctx', path: ['x'], value }],
  },
});

test('any event comes back whole from its body and its stored values', () => {
  const json = fc.jsonValue({ stringUnit: 'binary' }).map((value) => parseJson(JSON.stringify(value)));
  fc.assert(
    fc.property(json, json, fc.constantFrom('fetch', '__proto__', '*'), (value, other, task) => {
      const event = completed(value, Object.fromEntries([[task, other]]));
      const { body, references, values } = new LargeValues(20, 8).packEvent(event);
      const stored = new Map(values.map(({ hash, json: text }) => [hash, parseJson(text)]));
      const back = fillIn(parseJson(body) as object, references, ({ hash }) => stored.get(hash)!);
      expect(stringifyJson(back)).toBe(stringifyJson(event));
    }),
    { seed: 11, numRuns: 300 },
  );
});

test('a value that stands in two places has one hash, and is in neither', () => {
  const { body, references } = new LargeValues(100, 10).packEvent(completed('x'.repeat(500)));
  expect(body).not.toContain('xxx');
  expect(references.map(({ bytes }) => bytes)).toEqual([502, 502]);
  expect(references[0]!.hash).toBe(references[1]!.hash);
});

test('a preview is capped in bytes, ends between characters and shows no part of a seal', () => {
  const large = new LargeValues(50, 12);
  expect(large.toStore('語'.repeat(100))!.preview).toBe('"語語語');
  expect(
    large.toStore(`${seal('key', { path: ['secret', 'a'], encoding: 0 })}${'-'.repeat(50)}`)!.preview,
  ).toBe('"***--------');
});

test('a command leaves out the large values that the worker has', () => {
  const large = new LargeValues(100, 10);
  const rows = Array.from({ length: 100 }, (_, id) => id);
  const command = {
    run: { workload: { rows, small: 1 }, variables: {}, results: {} },
    args: { values: {} },
  } as unknown as Command;

  const first = large.packCommand(command, []);
  expect(first.command.run.workload).toEqual({ rows: null, small: 1 });
  expect(first.references).toMatchObject([{ path: ['run', 'workload', 'rows'], value: rows }]);
  expect(large.packCommand(command, [first.references[0]!.hash]).references[0]).not.toHaveProperty('value');
});
