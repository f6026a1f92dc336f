import type { Credential } from '../tool';

/** Where a host keeps what playbooks name but must not contain. */
export interface CredentialSource {
  credential(name: string): Promise<Credential | undefined>;
  /** The value of an environment variable, if playbooks may read it as a secret. */
  variable(name: string): string | undefined;
  /** Ends the message about a credential that is missing, by saying how to add one. */
  readonly howToAdd: string;
}

/** A credential or secret that cannot be had. The message names it and never holds its value. */
export class SecretError extends Error {
  override readonly name = 'SecretError';
}

export function secretVariableName(secret: string): string {
  return `NOETL_SECRET_${secret.toUpperCase().replace(/\W/g, '_')}`;
}
