import { ToolError, type ToolCall } from '@noetl/runner';
import { ownValue, type ValueMap } from '@noetl/template';
import { randomUUID } from 'node:crypto';
import { createReadStream, createWriteStream } from 'node:fs';
import { mkdir, rename, rm, stat } from 'node:fs/promises';
import { dirname, extname } from 'node:path';
import { Readable } from 'node:stream';
import { pipeline } from 'node:stream/promises';
import { fromBytes, type Encoding } from '../broker/bytes';
import { fileText, formatOf, type Format } from '../file/formats';
import { parseObjectUri, parsePrefix, type ObjectStore } from './object-store';

interface Job {
  readonly store: ObjectStore;
  readonly uri: string;
  readonly file?: string;
  readonly call: ToolCall;
  readonly signal: AbortSignal;
}

const MAX_VALUE_BYTES = 64 * 2 ** 20;
const MAX_PAGE_SIZE = 1000;
const MEDIA_TYPES: Readonly<Record<string, string>> = {
  '.csv': 'text/csv',
  '.gz': 'application/gzip',
  '.html': 'text/html',
  '.json': 'application/json',
  '.jsonl': 'application/x-ndjson',
  '.ndjson': 'application/x-ndjson',
  '.parquet': 'application/vnd.apache.parquet',
  '.pdf': 'application/pdf',
  '.txt': 'text/plain',
  '.xlsx': 'application/vnd.openxmlformats-officedocument.spreadsheetml.sheet',
  '.yaml': 'application/yaml',
  '.yml': 'application/yaml',
};

export const OPERATIONS = { upload, download, list, delete: remove };
export type Operation = keyof typeof OPERATIONS;

async function upload({ store, uri, file, call, signal }: Job): Promise<ValueMap> {
  const { bucket, name } = parseObjectUri(uri);
  const { size, open } = file ? await contentOfFile(file) : contentOfValue(call, name);
  const contentType =
    (call.input['content_type'] as string | undefined) ??
    ownValue(MEDIA_TYPES, extname(name).toLowerCase()) ??
    'application/octet-stream';
  await store.put(uri, { open, contentType }, signal);
  return { bucket, blob: name, size, content_type: contentType };
}

interface Content {
  readonly size: number;
  readonly open: () => Readable;
}

async function contentOfFile(file: string): Promise<Content> {
  const found = await stat(file).catch(() => undefined);
  if (!found?.isFile()) throw new ToolError(`There is no file ${file} to upload`, { kind: 'not_found' });
  return { size: found.size, open: () => createReadStream(file) };
}

function contentOfValue({ input, sink }: ToolCall, name: string): Content {
  const value = [sink?.row, input['data'], sink?.result].find((given) => given !== undefined);
  if (value === undefined) throw new ToolError('An upload needs a source file or data', { kind: 'schema' });
  const bytes = Buffer.from(fileText(value, (input['format'] as Format | undefined) ?? formatOf(name)));
  return { size: bytes.length, open: () => Readable.from(bytes) };
}

async function download(job: Job): Promise<ValueMap> {
  const { bucket, name } = parseObjectUri(job.uri);
  return { bucket, blob: name, ...(await (job.file ? downloadToFile(job, job.file) : downloadToValue(job))) };
}

/** Through a temporary file, so that a broken download leaves what was there. */
async function downloadToFile({ store, uri, signal }: Job, path: string): Promise<ValueMap> {
  await mkdir(dirname(path), { recursive: true });
  const partial = `${path}.${randomUUID()}.part`;
  const output = createWriteStream(partial);
  const closed = new Promise<void>((resolve) => output.once('close', resolve));
  try {
    await pipeline(store.get(uri, signal), output);
    await rename(partial, path);
    return { path, size: output.bytesWritten };
  } catch (error) {
    await closed;
    await rm(partial, { force: true });
    throw error;
  }
}

async function downloadToValue({ store, uri, call, signal }: Job): Promise<ValueMap> {
  const chunks: Uint8Array[] = [];
  let size = 0;
  for await (const chunk of store.get(uri, signal)) {
    size += chunk.length;
    if (size > MAX_VALUE_BYTES) {
      throw new ToolError(`${uri} is larger than 64 MiB; download it to a destination file`, {
        code: 'RESPONSE_TOO_LARGE',
      });
    }
    chunks.push(chunk);
  }
  return { size, data: fromBytes(Buffer.concat(chunks), call.input['encoding'] as Encoding) };
}

async function list({ store, uri, call: { input }, signal }: Job): Promise<ValueMap> {
  const { scheme, bucket } = parsePrefix(uri);
  const limit = input['limit'] as number;
  if (!Number.isInteger(limit) || limit < 1)
    throw new ToolError('limit must be a whole number above 0', { kind: 'schema' });
  const delimiter = input['delimiter'] as string | undefined;
  const objects: ValueMap[] = [];
  const prefixes: string[] = [];
  const room = (): number => limit - objects.length - prefixes.length;

  let token = input['page_token'] as string | undefined;
  do {
    const page = await store.list(uri, { delimiter, token, size: Math.min(room(), MAX_PAGE_SIZE) }, signal);
    objects.push(
      ...page.objects.map((object) => ({ uri: `${scheme}://${bucket}/${object.name}`, ...object })),
    );
    prefixes.push(...page.prefixes);
    token = page.nextToken;
  } while (token && room() > 0);
  return { bucket, objects, prefixes, count: objects.length, next_page_token: token ?? null };
}

async function remove({ store, uri, signal }: Job): Promise<ValueMap> {
  const { bucket, name } = parseObjectUri(uri);
  await store.delete(uri, signal);
  return { bucket, blob: name };
}
