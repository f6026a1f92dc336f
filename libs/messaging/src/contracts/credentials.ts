import type { Credential } from '@noetl/runner';
import type { ValueMap } from '@noetl/template';
import { z } from 'zod';
import { opaque, rpc, topic } from '../contract';

export interface CredentialView {
  readonly id: string;
  readonly name: string;
  readonly type: string;
  readonly meta: ValueMap | null;
  readonly tags: readonly string[];
  readonly description: string | null;
  readonly created_at: string;
  readonly updated_at: string;
  /** Null unless asked for. */
  readonly data: ValueMap | null;
}

const credential = z.object({
  name: z.string().min(1),
  type: z.string(),
  data: opaque<ValueMap>(),
  meta: opaque<ValueMap>().optional(),
  tags: z.array(z.string()).optional(),
  description: z.string().optional(),
});

/** A name, or else an id. */
const key = z.string();

export const CREDENTIALS = {
  save: rpc('noetl.credentials.save', credential).replies<CredentialView>(),
  list: rpc(
    'noetl.credentials.list',
    z.object({ type: z.string().optional(), q: z.string().optional() }),
  ).replies<CredentialView[]>(),
  get: rpc('noetl.credentials.get', z.object({ key, include_data: z.boolean() })).replies<CredentialView>(),
  delete: rpc('noetl.credentials.delete', z.object({ key })).replies<Pick<CredentialView, 'id' | 'name'>>(),
  /** Encrypts under the current key all that an older one still protects. */
  rotate: rpc('noetl.credentials.rotate', z.object({})).replies<{ rotated: number; total: number }>(),
  /** For workers. */
  resolve: rpc('noetl.credentials.resolve', z.object({ name: z.string() })).replies<Credential | null>(),
};

/** Tells workers to forget what they have cached. */
export const CREDENTIAL_CHANGED = topic('noetl.credentials.changed', z.object({ name: z.string() }));
