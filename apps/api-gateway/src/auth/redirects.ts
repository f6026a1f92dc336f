import { ServiceError } from '@noetl/messaging';
import type { Visitor } from '../access/visitor';
import { namesLoopback } from '../http/loopback';
import { Content, Reply } from '../routes/route';
import type { Site } from '../site';

export function redirect(location: string, ...cookies: string[]): Reply<Content> {
  return new Reply(new Content('text/plain', ''), {
    status: 303,
    headers: { location, 'set-cookie': cookies },
  });
}

/** A whole URL on the gateway itself, or on an origin that it allows. */
export function ownAddress(target: string, { arrival: { origin } }: Visitor, site: Site): string {
  const url = webAddress(target, origin);
  if (url && (url.origin === new URL(origin).origin || site.allows(url.origin))) return url.href;
  throw new ServiceError('invalid', "return_to must be on the gateway's own origin, or an allowed one");
}

/** Where a command-line client waits for its code. */
export function loopbackAddress(target: string): string {
  const url = webAddress(target);
  if (url && namesLoopback(url.host)) return url.href;
  throw new ServiceError('invalid', 'with a code_challenge, return_to must be a loopback address');
}

function webAddress(target: string, base?: string): URL | undefined {
  if (!URL.canParse(target, base)) return undefined;
  const url = new URL(target, base);
  return /^https?:$/.test(url.protocol) && !url.username && !url.password ? url : undefined;
}
