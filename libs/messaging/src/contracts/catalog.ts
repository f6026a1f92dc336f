import type { Caller } from '@noetl/access';
import type { Diagnostic } from '@noetl/dsl';
import type { Value } from '@noetl/template';
import { z } from 'zod';
import { id, opaque, rpc } from '../contract';

export interface CatalogEntry {
  readonly catalog_id: string;
  readonly path: string;
  readonly version: number;
  readonly kind: string;
  readonly content: string;
  readonly layout: Value;
  /** The parsed document. */
  readonly payload: Value;
  readonly meta: Value;
  readonly created_at: string;
}

export interface Registration extends Pick<CatalogEntry, 'catalog_id' | 'path' | 'version' | 'kind'> {
  /** Warnings. Errors come as the `details.diagnostics` of an `invalid` refusal. */
  readonly diagnostics: readonly Diagnostic[];
}

export type PlaybookSource = Pick<CatalogEntry, 'catalog_id' | 'path' | 'version' | 'content'>;

/** `catalog_id` wins. Without a version, a path means its latest. */
export const catalogReference = z.object({
  catalog_id: id.optional(),
  path: z.string().optional(),
  version: z.int32().positive().optional(),
});

export type CatalogReference = z.infer<typeof catalogReference>;

export const CATALOG = {
  /** `content` is YAML or JSON text, plain or base64. A `caller` must be allowed to modify its path. */
  register: rpc(
    'noetl.catalog.register',
    z.object({ content: z.string(), resource_type: z.string(), caller: opaque<Caller>().optional() }),
  ).replies<Registration>(),
  list: rpc('noetl.catalog.list', z.object({ resource_type: z.string().optional() })).replies<
    CatalogEntry[]
  >(),
  get: rpc('noetl.catalog.get', catalogReference).replies<CatalogEntry>(),
  source: rpc('noetl.catalog.source', z.object({ catalog_id: id })).replies<PlaybookSource>(),
};

/** What a failure on a cluster gives as its `file`. */
export function sourceName({ path, version }: Pick<CatalogEntry, 'path' | 'version'>): string {
  return `catalog://${path}@${version}`;
}
