import {
  recentlyMemoized,
  ToolError,
  type Admission,
  type Credential,
  type Tool,
  type ToolCall,
  type ToolHost,
} from '@noetl/runner';
import { isMap, stringifyJson, type Value } from '@noetl/template';
import { readTimeout, withDeadline } from '../sql/deadline';
import { foldName, quoteTable } from '../sql/names';
import { readScript } from '../sql/script';
import { readTableWrite, type TableWrite } from '../sql/table-write';
import { overridesConnection, taskConnection, type ConnectionSettings } from './connection-settings';
import { timeoutError } from './errors';
import { once, refuseTransactionControl } from './once';
import { Pool } from './pool';
import { hostLimits, taskLimits, type PoolLimits } from './pool-limits';
import { runScript } from './run-script';
import type { Work } from './session';
import { SharedWrites } from './shared-writes';
import { placeholder, writeTable } from './write-table';

/** Where a call connects. Calls with one key share a pool. */
interface Destination {
  readonly key: string;
  readonly settings: ConnectionSettings;
  readonly limits: PoolLimits;
}

export class PostgresTool implements Tool {
  readonly #pools = new Map<string, Pool>();
  readonly #writes = new SharedWrites((call, write) =>
    this.#perform(call, (session, signal) => writeTable(session, write, signal)),
  );
  /** For the calls that say no more about their connection than which credential to use. */
  readonly #destinations = new WeakMap<Credential, Destination>();
  readonly #limits: PoolLimits;
  readonly #poolsByDefault: boolean;
  #admit: Admission = (_call, work) => work();

  constructor(host: ToolHost) {
    this.#limits = hostLimits(host.settings);
    this.#poolsByDefault = !/^(?:false|0|no|n|off|disabled)$/i.test(
      host.settings['NOETL_POSTGRES_USE_POOL_DEFAULT'] ?? '',
    );
  }

  async run(call: ToolCall): Promise<Value> {
    const script = readScript(call, 'postgres', placeholder);
    if (!script) return this.#writes.write(call, readWrite(call), this.#destinationOf(call).key);
    if (call.input['once']) refuseTransactionControl(script);
    return this.#perform(call, (session, signal) => runScript(session, script, signal));
  }

  admitBy(admission: Admission): void {
    this.#admit = admission;
  }

  waiting(): number {
    return [...this.#pools.values()].reduce((sum, pool) => sum + pool.waiting, 0);
  }

  async close(): Promise<void> {
    await Promise.all([...this.#pools.values()].map((pool) => pool.close()));
  }

  async #perform(call: ToolCall, statements: Work): Promise<Value> {
    const work = call.input['once'] ? once(call.callId, statements) : statements;
    const timeout = readTimeout(call);
    try {
      return await this.#admit(call, () =>
        this.#poolFor(call).use(call.signal, (session) => {
          session.onNotice = (text) => text.split('\n').forEach((line) => call.log('stderr', line));
          const late = (): ToolError => timeoutError(timeout);
          return withDeadline(call.signal, timeout, late, (signal) => work(session, signal));
        }),
      );
    } catch (error) {
      call.signal.throwIfAborted();
      throw error;
    }
  }

  #destinationOf(call: ToolCall): Destination {
    const { credential } = call.auth;
    if (!credential || call.input['pool'] !== undefined || overridesConnection(call))
      return this.#readDestination(call);
    const destination = this.#destinations.get(credential) ?? this.#readDestination(call);
    this.#destinations.set(credential, destination);
    return destination;
  }

  #readDestination(call: ToolCall): Destination {
    const options = call.input['pool'];
    const settings = taskConnection(call);
    const limits = taskLimits(this.#limits, options);
    const name = isMap(options) ? (options['name'] ?? '') : null;
    return { settings, limits, key: stringifyJson([Object.entries(settings).sort(), limits, name]) };
  }

  #poolFor(call: ToolCall): Pool {
    const { key, settings, limits } = this.#destinationOf(call);
    const existing = this.#pools.get(key);
    if (existing) return existing;

    // Every rotated password would otherwise leave a pool behind.
    for (const [other, pool] of this.#pools) if (pool.isEmpty) this.#pools.delete(other);
    const pool = new Pool(settings, limits, this.#poolsByDefault || isMap(call.input['pool']));
    this.#pools.set(key, pool);
    return pool;
  }
}

const quotedOnce = recentlyMemoized(32, (table) => ({ name: quoteTable(table, foldName) }));

function readWrite(call: ToolCall): TableWrite {
  const { table, mode } = call.input;
  if (typeof table !== 'string') throw new ToolError('A postgres task needs a command or a table');
  const write = readTableWrite(call, quotedOnce(table).name);
  if (mode === 'upsert' && write.keys.length === 0) {
    throw new ToolError('mode: upsert needs key, the column or columns that identify a row');
  }
  return write;
}
