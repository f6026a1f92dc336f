import { storableText } from '@noetl/db';
import type { AUTH, RequestOf } from '@noetl/messaging';
import { isIP } from 'node:net';

export type Client = RequestOf<typeof AUTH.audit>['client'];

/** Text from outside, cut to length and without what Postgres refuses: NUL, and half of a surrogate pair. */
export function storable(text: string, maxLength = 255): string {
  return storableText(Buffer.from(text.slice(0, maxLength)).toString());
}

/** A client as the columns of a session or an audit entry. */
export function clientColumns({ ip, user_agent }: Client): {
  ip_address: string | null;
  user_agent: string | null;
} {
  const withoutZone = ip.replace(/%.*/s, '');
  return {
    ip_address: isIP(withoutZone) ? withoutZone : null,
    user_agent: user_agent === undefined ? null : storable(user_agent),
  };
}
