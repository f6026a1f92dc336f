import type { ToolCall } from '@noetl/runner';
import { toText, type Value, type ValueMap } from '@noetl/template';
import { fromBytes, toBytes, type Encoding } from '../broker/bytes';
import { invalidInput } from '../http/invalid-input';
import type { OperationName } from './operation';

/** These names become part of a subject, where a space or a wildcard would change what is asked. */
const NAME_RULES = {
  bucket: [/^[\w-]+$/, 'letters, digits, "_" and "-"'],
  key: [/^[\w/=-]+(?:\.[\w/=-]+)*$/, 'letters, digits, "_", "-", "/" and "=", with single dots between them'],
  subject: [
    /^[^\s\p{Cc}.*>]+(?:\.[^\s\p{Cc}.*>]+)*$/u,
    'words with single dots between them, and no wildcard',
  ],
  name: [/./s, 'at least one character'],
} as const;

const BASE64 = /^[\w+/\s-]*={0,2}\s*$/;

/** A task's fields, each checked when its operation asks for it. */
export class Request {
  readonly #input: ValueMap;

  constructor(private readonly call: ToolCall) {
    this.#input = call.input;
  }

  get operation(): OperationName {
    return this.#input['operation'] as OperationName;
  }

  get callId(): string {
    return this.call.callId;
  }

  get pattern(): string | undefined {
    return this.#input['pattern'] as string | undefined;
  }

  get headers(): [string, string][] {
    return Object.entries((this.#input['headers'] ?? {}) as ValueMap).map(([name, value]) => [
      name,
      toText(value),
    ]);
  }

  /** Zero keeps entries for ever. */
  get ttlMs(): number {
    const seconds = (this.#input['ttl'] ?? 0) as number;
    if (seconds < 0) throw invalidInput('ttl must not be below 0');
    return Math.ceil(seconds * 1000);
  }

  named(field: keyof typeof NAME_RULES): string {
    const name = this.#input[field];
    if (typeof name !== 'string') throw invalidInput(`${this.operation} needs "${field}"`);
    const [form, rule] = NAME_RULES[field];
    if (!form.test(name)) throw invalidInput(`"${field}" must be made of ${rule}`);
    return name;
  }

  payload(): Buffer {
    const { sink } = this.call;
    const value = [this.#input['value'], this.#input['data'], sink?.row, sink?.result].find(
      (given) => given !== undefined,
    );
    if (value === undefined) throw invalidInput(`${this.operation} needs "value" or "data"`);
    if (this.#input['encoding'] !== 'base64') return toBytes(value);
    if (typeof value === 'string' && BASE64.test(value)) return Buffer.from(value, 'base64');
    throw invalidInput('With `encoding: base64`, the value must be base64 text');
  }

  decode(bytes: Uint8Array): Value {
    return fromBytes(bytes, this.#input['encoding'] as Encoding);
  }
}
