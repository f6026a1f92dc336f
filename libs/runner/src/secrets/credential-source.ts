import { types } from 'node:util';
import type { Credential } from '../tool';
import type { Awaitable } from './on-demand';

/** Where a host keeps what playbooks name but must not contain. */
export interface CredentialSource {
  /** One that is at hand is given at once, which spares the task a second rendering. */
  credential(name: string): Awaitable<Credential | undefined>;
  /** The value of an environment variable, if playbooks may read it as a secret. */
  variable(name: string): string | undefined;
  /** Ends the message about a credential that is missing, by saying how to add one. */
  readonly howToAdd: string;
}

/** A credential or secret that cannot be had. The message names it and never holds its value. */
export class SecretError extends Error {
  override readonly name = 'SecretError';
}

/** Every way to a stored credential passes through its source, so this closes them all. */
export function withoutSystemCredentials(source: CredentialSource): CredentialSource {
  return {
    howToAdd: source.howToAdd,
    variable: (name) => source.variable(name),
    credential(name) {
      const checked = (credential: Credential | undefined): Credential | undefined => {
        if (!credential?.isSystem) return credential;
        throw new SecretError(
          `the credential "${name}" is tagged "system", so only a run started by an admin may use it`,
        );
      };
      const found = source.credential(name);
      return types.isPromise(found) ? found.then(checked) : checked(found);
    },
  };
}

export function secretVariableName(secret: string): string {
  return `NOETL_SECRET_${secret.toUpperCase().replace(/\W/g, '_')}`;
}

export const HOST_IDENTITY_DENIED =
  "only a run started by an admin may act as the worker's own cloud identity; name a credential in auth";
