import {
  evaluate,
  evaluateNumber,
  hashOf,
  keysAskedOf,
  mapTexts,
  previewOf,
  wouldGain,
  type Bucket,
  type Expr,
  type PlaybookScope,
  type StepResult,
  type Storage,
  type Task,
} from '@noetl/dsl';
import { stringifyJson, toText, type Value, type ValueMap } from '@noetl/template';
import type { CommandContext } from '../command-context';
import { resolveAuth } from '../secrets/auth';
import { fetching, type Awaitable } from '../secrets/on-demand';
import { Buckets, signatureOf } from './buckets';
import { addressOf } from './result-store';

const INLINE_BYTES = 65_536;
const PREVIEW_BYTES = 1024;
const OBJECT_TIER_BYTES = 2 ** 20;
const DEFAULTS: Storage = { select: [] };

/**
 * Stores a large value, and adds what templates may then read about it. A value is not even measured unless
 * the playbook has options for it or reads one of those keys. Without a task, the value is the whole step's.
 */
export function storeIfLarge(
  context: CommandContext,
  result: StepResult,
  scope: PlaybookScope,
  task?: Task,
): Awaitable<StepResult> {
  const storage = result.error ? undefined : storageFor(context, result.value, task);
  return storage ? measureAndStore(context, result, scope, storage) : result;
}

async function measureAndStore(
  context: CommandContext,
  result: StepResult,
  scope: PlaybookScope,
  storage: Storage,
): Promise<StepResult> {
  const { value } = result;
  const setting = async (name: string, expr: Expr | undefined, fallback: number): Promise<number> =>
    expr ? fetching(() => evaluateNumber(name, expr, scope, 0)) : fallback;

  const { redactor } = context.vault;
  const json = stringifyJson(redactor.isEmpty ? value : redactor.seal(value));
  const bytes = Buffer.byteLength(json);
  if (bytes <= (await setting('inline_max_bytes', storage.inlineBytes, INLINE_BYTES))) return result;

  const { bucket, tier, select } = storage;
  const masked = redactor.isEmpty ? value : mapTexts(value, (text) => redactor.mask(text));
  const store = bucket?.kind ?? tier ?? (bytes < OBJECT_TIER_BYTES ? 'kv' : 'object');
  const location = bucket
    ? await upload(context, bucket, masked, hashOf(json), scope)
    : await keep(context, json);
  const previewBytes = await setting('preview_max_bytes', storage.previewBytes, PREVIEW_BYTES);
  const facts = {
    _ref: { kind: 'result_ref', ...location, store },
    _preview: previewOf(masked === value ? json : stringifyJson(masked), previewBytes),
    _size_bytes: bytes,
    _store: store,
  };
  return { ...result, large: { facts, select } };
}

/** Of a loop, the step's options and its readers mean the aggregate, not each item. */
function storageFor({ step, program }: CommandContext, value: Value, task?: Task): Storage | undefined {
  const isItem = task !== undefined && step.loop !== undefined;
  const written = task?.storage ?? (isItem ? undefined : step.storage);
  const { within, anywhere } = keysAskedOf(step, program);
  return written ?? (wouldGain(value, isItem ? within : anywhere) ? DEFAULTS : undefined);
}

async function keep({ command, services, signal }: CommandContext, json: string): Promise<ValueMap> {
  const key = { executionId: command.run.executionId, hash: hashOf(json) };
  await services.results.save(key, json, signal);
  return { ref: addressOf(key) };
}

async function upload(
  context: CommandContext,
  bucket: Bucket,
  value: Value,
  hash: string,
  scope: PlaybookScope,
): Promise<ValueMap> {
  const { name, prefix, credential, auth } = await fetching(() => {
    const written = bucket.auth && evaluate(bucket.auth, scope);
    return {
      name: toText(evaluate(bucket.name, scope)),
      prefix: bucket.prefix ? toText(evaluate(bucket.prefix, scope) ?? '') : '',
      credential: written,
      auth: written ? resolveAuth(written, context.vault) : undefined,
    };
  });
  const path = [...prefix.split('/').filter(Boolean), context.command.run.executionId, `${hash}.json`];
  const ref = `${bucket.kind === 's3' ? 's3' : 'gs'}://${name}/${path.join('/')}`;
  await new Buckets(context, bucket.name, scope).write(ref, value, auth);
  // Any other `auth` may hold the secret itself, and stays out of the reference.
  return typeof credential === 'string'
    ? { ref, credential, signature: signatureOf(context, ref, credential) }
    : { ref };
}
