import { fillSlots, type Filling, type Language, type Pieces } from '../quoting/quote';
import { checkTextLength, spend } from '../runtime/budget';
import { TextBuilder } from '../runtime/strings';
import type { Target } from '../types';

/** Collects what a template writes, keeping its own text apart from data where that matters. */
export interface Output {
  text(text: string): void;
  data(pieces: Pieces, offset: number): void;
  finish(): string;
}

const STEPS_PER_FILLING = 16;

export function outputFor(target: Target): Output {
  const quotes = target === 'sql' || target === 'snowflake' || target === 'shell';
  return quotes ? new QuotingOutput(target) : new PlainOutput();
}

class PlainOutput implements Output {
  readonly #builder = new TextBuilder();

  text(text: string): void {
    this.#builder.add(text);
  }

  data(pieces: Pieces): void {
    for (const piece of pieces) this.#builder.add(piece);
  }

  finish(): string {
    return this.#builder.build();
  }
}

/** Escapes at the end, when the whole text is known and can be read as its language reads it. */
class QuotingOutput implements Output {
  readonly #language: Language;
  readonly #texts: string[] = [];
  readonly #fillings: Filling[] = [];
  #current = '';

  constructor(language: Language) {
    this.#language = language;
  }

  text(text: string): void {
    checkTextLength(this.#current.length + text.length);
    spend(2);
    this.#current += text;
  }

  data(pieces: Pieces, offset: number): void {
    spend(STEPS_PER_FILLING);
    this.#texts.push(this.#current);
    this.#fillings.push({ pieces, offset });
    this.#current = '';
  }

  finish(): string {
    return fillSlots(this.#language, [...this.#texts, this.#current], this.#fillings);
  }
}
