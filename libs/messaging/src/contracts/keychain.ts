import type { Fetched } from '@noetl/runner';
import { z } from 'zod';
import { opaque, rpc } from '../contract';

/** How long a worker that has died keeps the others from fetching. A live one claims again in time. */
export const KEYCHAIN_HOLD_SECONDS = 6;

export type KeychainClaim =
  | { readonly status: 'fresh'; readonly fetched: Fetched }
  | { readonly status: 'granted'; readonly stale?: Fetched }
  | { readonly status: 'taken' };

const hold = z.object({ key: z.string(), holder: z.string() });

/** How workers take turns at fetching a token. */
export const KEYCHAIN = {
  claim: rpc('noetl.keychain.claim', hold).replies<KeychainClaim>(),
  /** Without `fetched`, the fetch failed and another worker may try. */
  release: rpc(
    'noetl.keychain.release',
    hold.extend({ fetched: opaque<Fetched>().optional() }),
  ).replies<null>(),
};
