import {
  follow,
  mayHoldSeal,
  seal,
  tokenFunction,
  type Program,
  type ScopeHost,
  type SecretPath,
  type Warning,
} from '@noetl/dsl';
import { stringifyJson, View, type Value } from '@noetl/template';

/** The engine never holds a secret. Reading one gives its seal, which a task opens. */
class SealView extends View {
  constructor(
    private readonly key: string,
    private readonly path: SecretPath,
    private readonly has: (name: string) => boolean = () => true,
  ) {
    super();
  }

  get(name: string | number): View | undefined {
    return this.has(String(name)) ? new SealView(this.key, [...this.path, String(name)]) : undefined;
  }

  plain(): Value {
    return seal(this.key, { path: this.path, encoding: 0 });
  }
}

export function scopeHost(
  program: Program,
  sealKey: string,
  now: number,
  warn: (warning: Warning) => void,
): ScopeHost {
  return {
    secret: new SealView(sealKey, ['secret']),
    keychain: new SealView(sealKey, ['keychain'], (name) => program.keychain.has(name)),
    token: () =>
      tokenFunction(program, (name, audience) =>
        seal(sealKey, { path: ['token', name, ...(audience ? [audience] : [])], encoding: 0 }),
      ),
    now: () => now,
    warn,
    inspect({ template, locate }, value, scope) {
      for (const {
        path: [root, ...rest],
        use,
        offset,
      } of template.references) {
        const read = use === 'tested' ? undefined : follow(scope.lookup(root), rest);
        const text = read instanceof SealView ? read.plain() : read;
        if (typeof text !== 'string' || !mayHoldSeal(text) || mayHoldSeal(stringifyJson(value ?? null)))
          continue;
        const message =
          'outside a task a secret can only be passed on whole; do this in the task that uses it';
        warn({ ...locate(offset), message });
      }
    },
  };
}
