import { ToolError } from '@noetl/runner';
import type { Readable } from 'node:stream';

/**
 * The objects that one credential can reach, named by `gs://` or `s3://` URIs. Each method throws a
 * `ToolError` that says whether a retry may help, or the signal's reason once that aborts.
 */
export interface ObjectStore {
  /** The object's bytes as they arrive. It throws if they stop short. */
  get(uri: string, signal: AbortSignal): AsyncIterable<Uint8Array>;
  /** The object appears whole or not at all. */
  put(uri: string, content: ObjectContent, signal: AbortSignal): Promise<void>;
  /** One page of the objects whose URI starts with `prefix`, in order. */
  list(prefix: string, page: PageRequest, signal: AbortSignal): Promise<ObjectPage>;
  /** An object that is not there is no error. */
  delete(uri: string, signal: AbortSignal): Promise<void>;
}

export interface ObjectContent {
  /** Called again if the upload has to start over. */
  open(): Readable;
  readonly contentType: string;
}

export interface PageRequest {
  readonly delimiter?: string;
  readonly size?: number;
  readonly token?: string;
}

export interface ObjectPage {
  readonly objects: readonly { readonly name: string; readonly size: number; readonly updated: string }[];
  /** The names that go on past the delimiter, cut after it. */
  readonly prefixes: readonly string[];
  readonly nextToken?: string;
}

export interface ObjectAddress {
  readonly scheme: 'gs' | 's3';
  readonly bucket: string;
  /** As written: a URI here is not percent-encoded. */
  readonly name: string;
}

export function parsePrefix(uri: string): ObjectAddress {
  const [, scheme, bucket, name = ''] = /^(gs|gcs|s3):\/\/(\w[\w.-]*)(?:\/(.*))?$/s.exec(uri) ?? [];
  if (!bucket)
    throw new ToolError(`"${uri}" is not like gs://bucket/name or s3://bucket/name`, { kind: 'schema' });
  return { scheme: scheme === 's3' ? 's3' : 'gs', bucket, name };
}

export function parseObjectUri(uri: string): ObjectAddress {
  const address = parsePrefix(uri);
  // An HTTP client would resolve these names to the bucket, or to what is above it.
  if (['', '.', '..'].includes(address.name))
    throw new ToolError(`${uri} names no object`, { kind: 'schema' });
  return address;
}
