import type { Task, WarningScope } from '@noetl/dsl';
import { parseJson, stringifyJson, type Value, type ValueMap } from '@noetl/template';
import { createHmac } from 'node:crypto';
import type { CommandContext } from '../command-context';
import { fetching } from '../secrets/on-demand';
import { authForCall } from '../secrets/task-auth';
import { defaultsOf } from '../task/input';
import type { Auth } from '../tool';
import { ToolError } from '../tool-error';

/** JSON values in buckets. They go through the storage kinds, and so under a worker's limits on those. */
export class Buckets {
  constructor(
    private readonly context: CommandContext,
    private readonly caller: Pick<Task, 'at'>,
    private readonly scope: WarningScope,
  ) {}

  async write(uri: string, value: Value, auth?: Auth): Promise<void> {
    const upload = { operation: 'upload', data: stringifyJson(value), content_type: 'application/json' };
    await this.#call(uri, { ...upload, format: 'text' }, auth);
  }

  async read(uri: string, auth?: Auth): Promise<Value> {
    const { data } = await this.#call(uri, { operation: 'download', encoding: 'text' }, auth);
    try {
      return parseJson(data as string);
    } catch {
      throw new ToolError(`${uri} does not hold JSON`, { kind: 'parse' });
    }
  }

  async #call(uri: string, input: ValueMap, own: Auth | undefined): Promise<ValueMap> {
    const { context } = this;
    const { tools } = context.services;
    const kind = uri.startsWith('s3://') ? 's3' : 'gcs';
    const tool = await tools.open(kind);
    const answer = await tool.run({
      ...context.callBasics(this.caller),
      input: { ...defaultsOf(tools.kind(kind).spec), ...input, uri },
      args: {},
      composedArgs: new Set(),
      auth: await fetching(() => authForCall(context, kind, own, input, this.scope)),
      scope: {},
    });
    return answer as ValueMap;
  }
}

/** Shows that this run paired an object with a credential, so that data posing as a reference cannot pick one. */
export function signatureOf({ command }: CommandContext, uri: string, credential: string): string {
  return createHmac('sha256', command.run.sealKey)
    .update(stringifyJson([uri, credential]))
    .digest('hex');
}
