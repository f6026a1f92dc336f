import { mapTexts, MASK, seal, type SecretPath } from '@noetl/dsl';
import { encodingsOf } from './encodings';

/** Masking anything shorter would hide more ordinary text than secret. */
const SHORTEST = 4;

/** Takes the secrets that one command has used out of all that it logs or reports. */
export class Redactor {
  readonly #added = new Set<string>();
  readonly #masks = new Replacements();
  readonly #seals = new Replacements();

  constructor(private readonly sealKey: string) {}

  get isEmpty(): boolean {
    return this.#added.size === 0;
  }

  /** Without a path, a secret is masked in messages and left alone in data. */
  add(secret: string, path?: SecretPath): void {
    const identity = `${path ? 'sealed' : 'masked'}:${secret}`;
    if (secret.length < SHORTEST || this.#added.has(identity)) return;
    this.#added.add(identity);
    encodingsOf(secret).forEach((text, encoding) => {
      if (text.length < SHORTEST) return;
      this.#masks.add(text, MASK);
      if (path) this.#seals.add(text, seal(this.sealKey, { path, encoding }));
    });
  }

  /** For logs and errors. */
  mask(text: string): string {
    return this.#masks.applyTo(text);
  }

  /** For data, which a later task gets back whole. */
  seal<T>(data: T): T {
    return mapTexts(data, (text) => this.#seals.applyTo(text));
  }
}

/** Replaces many texts in one pass, the longest first. The first replacement given for a text stands. */
class Replacements {
  readonly #byText = new Map<string, string>();
  #pattern?: RegExp;

  add(text: string, replacement: string): void {
    if (this.#byText.has(text)) return;
    this.#byText.set(text, replacement);
    this.#pattern = undefined;
  }

  applyTo(text: string): string {
    if (this.#byText.size === 0) return text;
    this.#pattern ??= anyOf([...this.#byText.keys()].sort((a, b) => b.length - a.length));
    return text.replace(this.#pattern, (found) => this.#byText.get(found) ?? found);
  }
}

function anyOf(texts: readonly string[]): RegExp {
  return new RegExp(texts.map((text) => text.replace(/[\\^$.*+?()[\]{}|]/g, '\\$&')).join('|'), 'g');
}
