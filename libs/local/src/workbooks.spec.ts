import { complete, failing } from '../test/harness';

const calling = (body: string): string => `
  workload: { base: 10, entry: add }
  workbook:
    - { name: add, args: { a: 1, b: 2 }, tool: { kind: noop, result: "{{ workload.base + a + b }}" } }
    - { name: via, tool: { kind: workbook, name: add, args: { a: 5 } } }
    - { name: flaky, tool: probe, say: "{{ attempt }}", fail: "{{ attempt < 2 }}", retry: { initial_delay: 0.001 } }
    - { name: circle, tool: { kind: workbook, name: "{{ 'circle' }}" } }
  workflow: [{ step: use, ${body} }]`;

describe('a workbook entry', () => {
  it.each([
    ['tool: workbook, name: add', 13],
    ['tool: workbook, task: add, args: { b: 20 }', 31],
    ['tool: { kind: workbook, name: "{{ workload.entry }}" }', 13],
    ['tool: { kind: workbook, name: via, args: { b: 0 } }', 15],
    ['tool: [{ name: sum, kind: workbook, task: add }, { kind: noop, result: "{{ sum * 2 }}" }]', 26],
    ['tool: workbook, name: add, loop: { collection: [1, 2] }, args: { a: "{{ item }}" }', [13, 14]],
    ['tool: workbook, name: flaky', 2],
  ])('is called by %s', async (body, value) => {
    expect((await complete(calling(body))).result).toEqual(value);
  });

  it.each([
    [`"{{ 'ad' }}"`, 'no entry "ad"'],
    ['circle', 'calls itself'],
  ])('named %s fails the step', async (name, message) => {
    expect((await failing(calling(`tool: workbook, name: ${name}`))).error?.message).toContain(message);
  });
});
