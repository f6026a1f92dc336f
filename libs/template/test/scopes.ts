import {
  compileTemplate,
  ownValue,
  TemplateError,
  View,
  type Binding,
  type Scope,
  type Target,
  type Value,
} from '../src';

export type Names = Record<string, Binding>;

export function scopeOf(names: Names): Scope {
  return { lookup: (name) => ownValue(names, name) };
}

export function evaluate(source: string, names: Names = {}): Value | undefined {
  return compileTemplate(source).evaluate(scopeOf(names));
}

export function render(source: string, names: Names = {}, target: Target = 'text'): string {
  return compileTemplate(source).render(scopeOf(names), target);
}

/** As `render`, but a `TemplateError` gives null. */
export function attempt(source: string, names: Names, target?: Target): string | null {
  try {
    return render(source, names, target);
  } catch (error) {
    if (error instanceof TemplateError) return null;
    throw error;
  }
}

/** A view whose keys need not be those of its plain value. Without a plain value, asking for one throws. */
export class FakeView extends View {
  constructor(
    private readonly keys: Names,
    private readonly value?: Value,
    private readonly printed?: string,
  ) {
    super();
  }

  get(key: string | number): Binding | undefined {
    return ownValue(this.keys, String(key));
  }

  plain(): Value {
    if (this.value === undefined) throw new Error('plain() was not expected');
    return this.value;
  }

  override text(): string | undefined {
    return this.printed;
  }
}
