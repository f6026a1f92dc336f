import { complete } from '../test/harness';

const BULK = 'x'.repeat(100_000);

const playbook = (items: number, read: string): string => `
  - step: work
    loop: { in: "{{ range(${items}) | list }}" }
    tool:
      - { name: download, kind: noop, result: "{{ workload.bulk }}" }
      - { name: measure, kind: noop, result: "{{ download | length }}" }
    next: read
  - step: read
    tool: { kind: noop, result: "{{ ${read} }}" }`;

it('leaves bulk out of the entries of a long loop, and says so', async () => {
  const { result, warnings } = await complete(playbook(100, 'work.results[99]'), { payload: { bulk: BULK } });
  expect(result).toEqual({ download: { _omitted: true, _size_bytes: 100_002 }, measure: 100_000 });
  expect(warnings[0]).toContain('"download" is left out');
});

it.each([
  ['a later step names the task', 100, "work.results | map(attribute='download') | last", BULK],
  ['the loop is short', 10, 'work.results[9]', { download: BULK, measure: 100_000 }],
])('keeps it if %s', async (_, items, read, expected) => {
  const { result, warnings } = await complete(playbook(items, read), { payload: { bulk: BULK } });
  expect(result).toEqual(expected);
  expect(warnings).toEqual([]);
});
