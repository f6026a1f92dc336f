import { mapTexts, MASK, seal, type Sealed, type SecretPath } from '@noetl/dsl';
import { encodingsOf } from './encodings';

/** Masking anything shorter would hide more ordinary text than secret. */
const SHORTEST = 4;

/** Takes the secrets that one command has used out of all that it logs or reports. */
export class Redactor {
  /** By encoded text. One without a seal is masked in messages, and left alone in data. */
  readonly #known = new Map<string, Sealed | undefined>();
  readonly #added = new Set<string>();
  #pattern?: RegExp;

  constructor(private readonly sealKey: string) {}

  get isEmpty(): boolean {
    return this.#known.size === 0;
  }

  add(secret: string, path?: SecretPath): void {
    const identity = `${path ? 'sealed' : 'masked'}:${secret}`;
    if (secret.length < SHORTEST || this.#added.has(identity)) return;
    this.#added.add(identity);
    encodingsOf(secret).forEach((text, encoding) => {
      if (text.length >= SHORTEST && !this.#known.get(text))
        this.#known.set(text, path && { path, encoding });
    });
    this.#pattern = undefined;
  }

  /** For logs and errors. */
  mask(text: string): string {
    return this.isEmpty ? text : text.replace(this.#matcher(), MASK);
  }

  /** For data, which a later task gets back whole. */
  seal<T>(data: T): T {
    if (this.isEmpty) return data;
    const replace = (found: string): string => {
      const sealed = this.#known.get(found);
      return sealed ? seal(this.sealKey, sealed) : found;
    };
    return mapTexts(data, (text) => text.replace(this.#matcher(), replace));
  }

  #matcher(): RegExp {
    const longestFirst = (): string[] => [...this.#known.keys()].sort((a, b) => b.length - a.length);
    this.#pattern ??= new RegExp(longestFirst().map(escapeRegExp).join('|'), 'g');
    return this.#pattern;
  }
}

function escapeRegExp(text: string): string {
  return text.replace(/[\\^$.*+?()[\]{}|]/g, '\\$&');
}
