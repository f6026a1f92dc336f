import {
  ToolError,
  type Artifacts,
  type ResultReference,
  type Tool,
  type ToolCall,
  type ToolHost,
} from '@noetl/runner';
import { isMap, stringifyJson, tryParseJson, type Value } from '@noetl/template';
import { readFile } from 'node:fs/promises';
import { resolve } from 'node:path';
import { FileTool } from '../file/file-tool';
import { invalidInput, wrongType } from '../http/invalid-input';

const IN_BUCKET = /^(?:s3|gs|gcs):\/\//;
const IN_RUN = /^noetl:\/\//;

export class ArtifactTool implements Tool {
  readonly #files: FileTool;

  constructor(private readonly host: ToolHost) {
    this.#files = new FileTool(host);
  }

  async run(call: ToolCall): Promise<Value> {
    const { input, args, composedArgs, artifacts } = call;
    if (!artifacts) throw invalidInput("Only a playbook's task can use artifacts");
    // A run's payload is among its first step's args, and must not turn a read into a write.
    const action = input['action'] ?? (composedArgs.has('action') ? args['action'] : 'get');
    if (action === 'put') return this.#put(call, artifacts);
    if (action === 'get') return this.#get(call, artifacts);
    throw invalidInput('"action" must be get or put');
  }

  close(): Promise<void> {
    return this.#files.close();
  }

  async #get({ input, args, signal }: ToolCall, artifacts: Artifacts): Promise<Value> {
    const { result_ref: reference = null, uri = null } =
      'result_ref' in input || 'uri' in input ? input : args;
    if (reference !== null) return artifacts.read(referenceOf(reference));
    if (uri === null)
      throw invalidInput(
        'To get, a task needs "result_ref" or "uri". Only a result above inline_max_bytes has a _ref',
      );
    if (typeof uri !== 'string') throw wrongType('"uri"', 'text', uri);
    return isStored(uri) ? artifacts.read({ ref: uri }) : readJsonFile(this.#pathOf(uri), signal);
  }

  async #put(call: ToolCall, artifacts: Artifacts): Promise<Value> {
    const { input, args, sink } = call;
    const uri = input['uri'] ?? args['uri'];
    const value = [sink?.row, input['data'], sink?.result, args['data']].find((given) => given !== undefined);
    if (typeof uri !== 'string') throw wrongType('The "uri" to put to', 'text', uri);
    if (value === undefined) throw invalidInput('To put, a task needs "data"');

    if (IN_BUCKET.test(uri)) {
      await artifacts.write(uri, value);
    } else {
      const file = { path: this.#pathOf(uri), data: stringifyJson(value), format: 'text' };
      await this.#files.run({ ...call, input: file, sink: undefined });
    }
    return { status: 'success', uri };
  }

  #pathOf(uri: string): string {
    const path = uri.replace(/^file:\/\//, '');
    if (/^\w+:\/\//.test(path)) throw invalidInput('"uri" must be an s3:// or gs:// object, or a file');
    return resolve(this.host.workingDirectory, path);
  }
}

function isStored(uri: string): boolean {
  return IN_RUN.test(uri) || IN_BUCKET.test(uri);
}

/** A reference often arrives as data, so it never names a file. */
function referenceOf(given: Value): ResultReference {
  const fields = isMap(given) ? given : { ref: given };
  const { ref } = fields;
  if (typeof ref === 'string' && isStored(ref)) return { ...fields, ref };
  throw invalidInput('"result_ref" must be the _ref of a step');
}

async function readJsonFile(path: string, signal: AbortSignal): Promise<Value> {
  const text = await readFile(path, { encoding: 'utf8', signal }).catch(
    ({ message, code }: NodeJS.ErrnoException) => {
      throw new ToolError(`Cannot read ${path}: ${message}`, {
        kind: code === 'ENOENT' ? 'not_found' : 'unknown',
        code,
      });
    },
  );
  const value = tryParseJson(text);
  if (value === undefined) throw new ToolError(`${path} does not hold JSON`, { kind: 'parse' });
  return value;
}
