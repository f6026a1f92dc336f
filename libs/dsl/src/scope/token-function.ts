import { HostFunction, toText } from '@noetl/template';
import { memoized } from '../memo';
import type { Program } from '../program';
import { templatesIn } from '../template-uses';

const callsToken = memoized((program: Program) =>
  templatesIn(program).some(({ source }) => /\btoken\s*\(/.test(source)),
);

/** Only a playbook that calls it has `token()`, so that in others `token is defined` still asks about their data. */
export function tokenFunction(
  program: Program,
  give: (credential: string, audience?: string) => string,
): HostFunction | undefined {
  if (!callsToken(program)) return undefined;
  return new HostFunction(([credential = '', second], named) => {
    const audience = second ?? named['audience'];
    return give(toText(credential), audience ? toText(audience) : undefined);
  });
}
