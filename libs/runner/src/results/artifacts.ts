import type { Task, WarningScope } from '@noetl/dsl';
import { parseJson, type Value } from '@noetl/template';
import type { CommandContext } from '../command-context';
import { resolveAuth } from '../secrets/auth';
import { fetching } from '../secrets/on-demand';
import type { Artifacts, Auth, ResultReference } from '../tool';
import { ToolError } from '../tool-error';
import { Buckets, signatureOf } from './buckets';
import { keyAt } from './result-store';

/** The stored values that one task can reach. `auth` is the task's own, if it has any. */
export function artifactsFor(
  context: CommandContext,
  task: Task,
  scope: WarningScope,
  auth?: Auth,
): Artifacts {
  const buckets = new Buckets(context, task, scope);
  return {
    read: async (reference) =>
      reference.ref.startsWith('noetl://')
        ? readKept(context, reference.ref)
        : buckets.read(reference.ref, auth ?? (await signedAuth(context, reference))),
    write: (uri, value) => buckets.write(uri, value, auth),
  };
}

async function readKept(
  { command, services, signal, vault }: CommandContext,
  address: string,
): Promise<Value> {
  const key = keyAt(address);
  const json = key && (await services.results.load(key, command.run.executionId, signal));
  if (json === undefined)
    throw new ToolError(`This run has no result ${address}`, { kind: 'not_found', code: 'RESULT_NOT_FOUND' });
  const sealed = parseJson(json);
  return fetching(() => vault.unseal(sealed));
}

async function signedAuth(
  context: CommandContext,
  { ref, credential, signature }: ResultReference,
): Promise<Auth | undefined> {
  if (typeof credential !== 'string' || signature !== signatureOf(context, ref, credential)) return undefined;
  return fetching(() => resolveAuth(credential, context.vault));
}
