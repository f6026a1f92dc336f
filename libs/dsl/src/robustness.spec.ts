import fc from 'fast-check';
import { parse } from 'yaml';
import { compiled } from '../test/compile';
import { DIALECTS } from '../test/dialects';

type Container = Record<string, unknown>;

const RUNS = { seed: 20_260_131, numRuns: 400 };
const TEXTS = Object.values(DIALECTS);

/** Every key of every map and list in a document. */
function slotsOf(value: unknown): [Container, string][] {
  if (typeof value !== 'object' || value === null) return [];
  return Object.entries(value).flatMap(([key, child]) => [[value as Container, key], ...slotsOf(child)]);
}

const SLOTS = TEXTS.flatMap((text) => slotsOf(parse(text)));
const anyKey = fc.constantFrom('__proto__', 'constructor', '', ...new Set(SLOTS.map(([, key]) => key)));
const anyValue = fc.oneof(
  fc.constantFrom(null, true, -1, '', '{{', '{{ a.b }}', '{% if %}', 'constructor', [], {}, [null], [[]]),
  fc.constantFrom(...SLOTS.map(([container, key]) => container[key])),
  fc.jsonValue({ maxDepth: 2 }),
);
const anyFragment = fc.constantFrom(
  ...'\n\t\r\0 "\'{}[]:,-?|>#&*!%\\',
  '{{',
  '{%',
  '<<: ',
  '&a ',
  '*a',
  '---\n',
  '!!int ',
  '\ud800',
);

function expectSoundVerdict(content: string | Uint8Array): void {
  const { program, diagnostics, text } = compiled(content);
  expect(program === undefined).toBe(diagnostics.some(({ severity }) => severity === 'error'));
  const lines = text === '' ? Infinity : text.split('\n').length;
  expect(diagnostics.filter(({ line, column }) => !(line >= 1 && line <= lines && column >= 1))).toEqual([]);
}

test('a playbook of any shape gets a verdict', () => {
  const edit = fc.record({
    slot: fc.nat(),
    removes: fc.boolean(),
    key: fc.option(anyKey, { freq: 2 }),
    value: anyValue,
  });
  const property = fc.property(
    fc.constantFrom(...TEXTS),
    fc.array(edit, { minLength: 1, maxLength: 5 }),
    (text, edits) => {
      const document: unknown = parse(text);
      const slots = slotsOf(document);
      for (const { slot, removes, key, value } of edits) {
        const [container, oldKey] = slots[slot % slots.length]!;
        if (removes) Reflect.deleteProperty(container, oldKey);
        const descriptor = { value: structuredClone(value), enumerable: true, configurable: true };
        Object.defineProperty(container, key ?? oldKey, descriptor);
      }
      expectSoundVerdict(JSON.stringify(document));
    },
  );
  fc.assert(property, RUNS);
});

test('a playbook with any slip in its text gets a verdict', () => {
  const edit = fc.tuple(fc.nat(), fc.nat(6), anyFragment);
  const property = fc.property(
    fc.constantFrom(...TEXTS),
    fc.array(edit, { minLength: 1, maxLength: 3 }),
    (text, edits) => {
      for (const [place, removed, inserted] of edits) {
        const start = place % text.length;
        text = text.slice(0, start) + inserted + text.slice(start + removed);
      }
      expectSoundVerdict(text);
    },
  );
  fc.assert(property, RUNS);
});

test('any bytes get a verdict', () => {
  fc.assert(fc.property(fc.uint8Array(), expectSoundVerdict), RUNS);
});
