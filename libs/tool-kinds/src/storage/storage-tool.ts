import { identityOf } from '@noetl/gcp';
import { HOST_IDENTITY_DENIED, ToolError, type Tool, type ToolCall, type ToolHost } from '@noetl/runner';
import type { Value, ValueMap } from '@noetl/template';
import { resolve } from 'node:path';
import { withinTimeout } from '../broker/failures';
import { hasAccessKey } from '../s3/access-key';
import { storeFailure } from './failures';
import { parsePrefix, type ObjectAddress } from './object-store';
import { ObjectStores } from './object-stores';
import { OPERATIONS, type Operation } from './operations';

const URI = /^[a-z\d]+:\/\//;

export class StorageTool implements Tool {
  readonly #stores: ObjectStores;

  constructor(
    private readonly scheme: ObjectAddress['scheme'],
    private readonly host: ToolHost,
  ) {
    this.#stores = new ObjectStores(host.settings);
  }

  async run(call: ToolCall): Promise<Value> {
    const { operation, uri, path } = readEnds(call.input);
    if (parsePrefix(uri).scheme !== this.scheme)
      throw new ToolError(`${uri} must start with ${this.scheme}://`, { kind: 'schema' });
    const file = path && resolve(this.host.workingDirectory, path);
    try {
      const store = await this.#stores.open(uri, this.#credentialOf(call));
      const result = await withinTimeout(call, uri, (signal) =>
        OPERATIONS[operation]({ store, uri, file, call, signal }),
      );
      return { status: 'success', uri, ...result };
    } catch (error) {
      throw storeFailure(error, `${operation} ${uri}`, call.signal);
    }
  }

  close(): Promise<void> {
    return Promise.resolve();
  }

  #credentialOf({ auth }: ToolCall): ToolCall['auth']['credential'] {
    const { credential, aliases, deniesHostIdentity } = auth;
    if (!credential && Object.keys(aliases).length > 0)
      throw new ToolError('A storage task takes one credential', { kind: 'auth' });
    const actsAsHost =
      !hasAccessKey(credential) && (this.scheme === 's3' || identityOf(credential).from === 'host');
    if (actsAsHost && deniesHostIdentity) throw new ToolError(HOST_IDENTITY_DENIED, { kind: 'auth' });
    return credential;
  }
}

/** Which end of the task is the object, and which the local file. */
function readEnds(input: ValueMap): { operation: Operation; uri: string; path?: string } {
  const { uri, source, destination } = input as Partial<Record<string, string>>;
  const operation = (input['operation'] ?? (URI.test(source ?? '') ? 'download' : 'upload')) as Operation;
  const [remote, path] = operation === 'upload' ? [destination, source] : [source, destination];
  const object = uri ?? remote;
  if (object === undefined) throw new ToolError(`To ${operation}, a task needs a uri`, { kind: 'schema' });
  if (URI.test(path ?? '')) throw new ToolError(`${path} must be a local file`, { kind: 'schema' });
  return { operation, uri: object, path };
}
