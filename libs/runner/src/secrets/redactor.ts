import { mapTexts, MASK, recentlyMemoized, seal, type SecretPath } from '@noetl/dsl';
import { encodingsOf } from './encodings';

/** Masking anything shorter would hide more ordinary text than secret. */
const SHORTEST = 4;

export interface Secret {
  readonly text: string;
  readonly path?: SecretPath;
}

interface Patterns {
  readonly masks: Replacements;
  readonly seals: Replacements;
}

/** The items of a loop use the same secrets, whose many encodings are then worked out once. */
const patternsOf = recentlyMemoized(64, (_identity: string, sealKey: string, secrets: Iterable<Secret>) => {
  const patterns: Patterns = { masks: new Replacements(), seals: new Replacements() };
  for (const { text: secret, path } of secrets) {
    encodingsOf(secret).forEach((text, encoding) => {
      if (text.length < SHORTEST) return;
      patterns.masks.add(text, MASK);
      if (path) patterns.seals.add(text, seal(sealKey, { path, encoding }));
    });
  }
  return patterns;
});

/** Takes the secrets that one command has used out of all that it logs or reports. */
export class Redactor {
  readonly #secrets = new Map<string, Secret>();
  #current?: Patterns;

  constructor(private readonly sealKey: string) {}

  get isEmpty(): boolean {
    return this.#secrets.size === 0;
  }

  /** Without a path, a secret is masked in messages and left alone in data. */
  add(text: string, path?: SecretPath): void {
    const identity = `${path ? 'sealed' : 'masked'}:${text}`;
    if (text.length < SHORTEST || this.#secrets.has(identity)) return;
    this.#secrets.set(identity, { text, path });
    this.#current = undefined;
  }

  /** For logs and errors. */
  mask(text: string): string {
    return this.isEmpty ? text : this.#patterns.masks.applyTo(text);
  }

  /** For data, which a later task gets back whole. */
  seal<T>(data: T): T {
    const { seals } = this.#patterns;
    return mapTexts(data, (text) => seals.applyTo(text));
  }

  get #patterns(): Patterns {
    const { sealKey } = this;
    const secrets = this.#secrets;
    return (this.#current ??= patternsOf(
      JSON.stringify([sealKey, ...secrets.values()]),
      sealKey,
      secrets.values(),
    ));
  }
}

/** Replaces many texts in one pass, the longest first. The first replacement given for a text stands, and all are given before it is used. */
class Replacements {
  readonly #byText = new Map<string, string>();
  #pattern?: RegExp;
  #shortest = Infinity;

  add(text: string, replacement: string): void {
    if (this.#byText.has(text)) return;
    this.#byText.set(text, replacement);
    this.#shortest = Math.min(this.#shortest, text.length);
  }

  applyTo(text: string): string {
    if (text.length < this.#shortest) return text;
    this.#pattern ??= anyOf([...this.#byText.keys()].sort((a, b) => b.length - a.length));
    return text.replace(this.#pattern, (found) => this.#byText.get(found) ?? found);
  }
}

function anyOf(texts: readonly string[]): RegExp {
  return new RegExp(texts.map((text) => text.replace(/[\\^$.*+?()[\]{}|]/g, '\\$&')).join('|'), 'g');
}
