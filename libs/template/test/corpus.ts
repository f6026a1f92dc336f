import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { parseDocument, visit } from 'yaml';
import { isMap, type Reference, type Value, type ValueMap } from '../src';

const CORPUS = resolve(__dirname, '../../../../shared/corpus');

export const hasCorpus = existsSync(CORPUS);

export interface CorpusText {
  /** The nearest key above the text, such as `when`. */
  readonly key: string;
  readonly source: string;
}

/** Every distinct text with template syntax in the corpus of real playbooks. */
export function corpusTexts(): CorpusText[] {
  const texts = new Map<string, CorpusText>();
  for (const file of readdirSync(CORPUS, { recursive: true, encoding: 'utf8' })) {
    if (!file.endsWith('.yaml')) continue;
    let key = '';
    visit(parseDocument(readFileSync(join(CORPUS, file), 'utf8'), { uniqueKeys: false }), {
      Scalar(position, { value: source }) {
        if (position === 'key') key = String(source);
        else if (typeof source === 'string' && /\{[{%]/.test(source))
          texts.set(key + source, { key, source });
      },
    });
  }
  return [...texts.values()];
}

/** A scope in which every path leads to a leaf, unless a longer path leads through it. */
export function scopeFor(references: readonly Reference[], leaf: (index: number) => Value): ValueMap {
  function place(
    container: Value | undefined,
    [key, ...rest]: readonly (string | number)[],
    value: Value,
  ): Value {
    if (key === undefined) return value;
    if (typeof key === 'string') {
      const map = isMap(container) ? container : {};
      return { ...map, [key]: place(map[key], rest, value) };
    }
    const list = Array.isArray(container) ? container : [];
    const length = Math.max(list.length, key + 1);
    return Array.from({ length }, (_, at) =>
      at === key ? place(list[at], rest, value) : (list[at] ?? null),
    );
  }
  return references
    .toSorted((a, b) => a.path.length - b.path.length)
    .reduce<Value>((scope, { path }, index) => place(scope, path, leaf(index)), {}) as ValueMap;
}
