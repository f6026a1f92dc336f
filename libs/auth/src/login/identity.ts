import { ServiceError } from '@noetl/messaging';
import type { AuthSettings } from '../settings';
import { storable } from '../storable';

/** What a provider has vouched for. It is all that the login playbook learns of a token. */
export interface Identity {
  readonly sub: string;
  readonly email: string;
  readonly email_verified: boolean;
  readonly name: string;
}

export const LOCAL_ADMIN: Identity = {
  sub: 'noetl|local-admin',
  email: 'admin@localhost',
  email_verified: false,
  name: 'Local admin',
};

export function identityOf(claims: Readonly<Record<string, unknown>>): Identity {
  const text = (claim: string): string => (typeof claims[claim] === 'string' ? storable(claims[claim]) : '');
  const sub = text('sub');
  // A subject that had to be altered to be stored could become another user's.
  if (sub === '' || sub !== claims['sub'] || sub === LOCAL_ADMIN.sub)
    throw new ServiceError('unauthenticated', 'the ID token was refused: its "sub" claim cannot name a user');
  const email = text('email');
  return {
    sub,
    email,
    email_verified: claims['email_verified'] === true,
    name: text('name') || text('preferred_username') || email || sub,
  };
}

export function isNamedAdmin({ sub, email, email_verified }: Identity, settings: AuthSettings): boolean {
  if (!settings.provider) return sub === LOCAL_ADMIN.sub;
  const addresses = settings.NOETL_ADMIN_EMAILS.map(foldCase);
  return (
    settings.NOETL_ADMIN_SUBJECTS.includes(sub) || (email_verified && addresses.includes(foldCase(email)))
  );
}

/** ASCII alone: `toLowerCase` would let the Kelvin sign pass for a "k". */
function foldCase(address: string): string {
  return address.replace(/[A-Z]/g, (letter) => letter.toLowerCase());
}
